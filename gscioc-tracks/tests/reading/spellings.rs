//! The same rows, as people, Windows and spreadsheets write them.

use gscioc_tracks::ReadOptions;

use crate::scene::*;

#[test]
fn any_separator_with_or_without_a_header() {
    for separator in ["\t", " ", "    ", " \t ", "\t\t", ",", ", ", ";", " ; ", "|"] {
        assert_scene(eth().replace('\t', separator), &ReadOptions::default());
        assert_scene(csv().replace(',', separator), &at_25_fps());
        assert_scene(csv().replace('\n', ",\n").replace(',', separator), &at_25_fps());
    }
}

#[test]
fn decimal_commas() {
    for separator in ["\t", " ", ";"] {
        assert_scene(eth().replace('\t', separator).replace('.', ","), &ReadOptions::default());
        let reading = assert_scene(csv().replace(',', separator).replace('.', ","), &at_25_fps());
        assert!(mentions(&reading, "decimal commas"));
    }
    let quoted = table("frame,id,x,y\n", |f, id, x, y| format!("{f},{id},\"{x}\",\"{y}\"").replace('.', ","));
    assert_scene(quoted, &at_25_fps());
}

#[test]
fn encodings_and_line_ends() {
    for ending in ["\n", "\r\n", "\r"] {
        let text = format!("Süd\n{}", csv()).replace('\n', ending);
        assert_scene(text.trim_end(), &at_25_fps());
        for text in [format!("\u{feff}{text}"), text.clone()] {
            assert_scene(&text, &at_25_fps());
            assert_scene(text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(), &at_25_fps());
            assert_scene(text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>(), &at_25_fps());
        }
    }
    let legacy = read_file(b"frame,id,x,y\n0,J\xfcrgen \x80,1,2\n", &at_25_fps()).unwrap();
    assert_eq!(legacy.recordings[0].tracks()[0].id(), "Jürgen €");
    assert!(mentions(&legacy, "Windows-1252"));
}

#[test]
fn titles_comments_and_empty_rows() {
    for above in [
        "Walkers in the hall\n",
        "# a comment\n% another\n// a third\n\n",
        "Export of 17 May 2024,,,\n,,,\n",
        "sep=,\n",
        "\"Hall, east side\"\n",
        "2024-05-17\n",
    ] {
        assert!(mentions(&assert_scene(format!("{above}{}", csv()), &at_25_fps()), "line 1"));
        assert_scene(format!("{above}{}", eth()), &ReadOptions::default());
    }
    assert_scene(csv().replace('\n', "\n\n,,,\n  \n# pause\n"), &at_25_fps());
    assert_scene(format!("# {}", csv()), &ReadOptions::default());
    assert_scene(
        table("# Columns: id, y, x, frame\n", |f, id, x, y| format!("{id} {y} {x} {f}")),
        &at_25_fps(),
    );
}

#[test]
fn headers_in_any_case_and_order_with_units() {
    for (header, scale) in [
        ("Y [cm],Track ID,note,X [cm],FRAME\n", 100.0),
        ("pos_y_mm,PedID,name,pos_x_mm,Frame No.\n", 1000.0),
        ("Northing (m),agent,comment,Easting (m),frame_id\n", 1.0),
        ("y_mm,id,note,x_mm,frame\n-,,m/s2,-,\n", 1000.0),
        ("y,id,note,x,frame\ncm,-,-,cm,-\n", 100.0),
    ] {
        let text = table(header, |f, id, x, y| format!("{},{id},seen,{},{f}", y * scale, x * scale));
        assert_scene(&text, &at_25_fps());
        assert_scene(text.replace(',', "\t"), &at_25_fps());
    }
    let spaced = table("frame id X [cm] Y [m]\n", |f, id, x, y| format!("{f} {id} {} {y}", x * 100.0));
    assert_scene(spaced, &at_25_fps());
}

#[test]
fn quotes_and_exponents() {
    let header = "\"frame\",\"note\",\"id\",\"x\",\"y\"\n";
    let line = |f, id, x: f64, y: f64| format!("\"{f}\",\"a, \"\"b\"\"\nc\",\"{id}\",\"{x:e}\", \"{y:+E}\"");
    assert_scene(table(header, line), &at_25_fps());
    let exponents = table("", |f, id, x, y| format!("{:e} {:.3e} {x:e} {y:e}", f as f64, f64::from(id)));
    assert_scene(exponents, &ReadOptions::default());
    assert_scene(csv().replace('-', "\u{2212}"), &at_25_fps());
}

#[test]
fn ids_are_text_in_natural_order() {
    let ids = ["P10", "1.0", "07", "P4", "7", "9007199254740993", "1"];
    let text = ids
        .iter()
        .enumerate()
        .fold("id,frame,x,y\n".to_owned(), |text, (f, id)| format!("{text}{id},{f},0,0\n"));
    let reading = read_file(text, &at_25_fps()).unwrap();
    let read: Vec<&str> = reading.recordings[0].tracks().iter().map(|track| track.id()).collect();
    assert_eq!(read, ["1", "7", "07", "9007199254740993", "P4", "P10"]);
}

#[test]
fn rows_in_any_order_and_repeated() {
    let text = eth();
    let reversed: Vec<&str> = text.lines().rev().collect();
    assert_scene(reversed.join("\n"), &ReadOptions::default());
    let reading = assert_scene(format!("{text}{}", reversed[3]), &ReadOptions::default());
    assert!(mentions(&reading, "1 repeated row, on line 10"));
    assert!(mentions(&assert_scene(csv().repeat(2), &at_25_fps()), "repeat of the header"));
}

#[test]
fn utm_coordinates_keep_their_digits() {
    for at in ["691234.567;5334567.891", "691,234.567;5,334,567.891", "691.234,567;5\u{a0}334\u{a0}567,891"] {
        let reading = read_file(format!("frame;id;x;y\n0;1;{at}\n"), &at_25_fps()).unwrap();
        assert_eq!(rows(&reading.recordings[0]), [(0, "1".to_owned(), 691234.567, 5334567.891)]);
    }
}

#[test]
fn flags_settle_columns_and_unit() {
    let with = |columns: &str| {
        options(|options| {
            options.columns = columns.parse().unwrap();
            options.unit = Some("0.5".parse().unwrap());
            options.frame_rate = Some(25.0);
        })
    };
    let line = |f, id, x: f64, y: f64| format!("{id},{f},seen,{},{}", 2.0 * x, 2.0 * y);
    for columns in ["id,frame,_,x,y", "x=4,y=5,id=1,frame=2"] {
        assert_scene(table("", line), &with(columns));
        assert_scene(table("wer,bild,wie,links,oben\n", line), &with(columns));
    }
    assert_scene(table("wer,bild,wie,links,oben\n", line), &with("id=Wer,frame=bild,x=links,y=oben"));
    assert_scene(table("id,frame,type,x [px],y [px]\n", line), &with("kind=none"));
}

#[test]
fn a_file_is_believed_over_a_flag_and_says_so() {
    let text = format!("# framerate: 10\n{}", csv().replace("x,y", "x_m,y_m"));
    let mut options = at_25_fps();
    options.unit = Some("cm".parse().unwrap());
    let reading = read_file(text, &options).unwrap();
    assert_eq!((reading.recordings[0].frame_rate(), rows(&reading.recordings[0])[0].2), (10.0, 1.25));
    assert!(mentions(&reading, "--fps is not used") && mentions(&reading, "--unit is not used"));
}
