//! Folders, and files that belong together.

use gscioc_tracks::{Kind, ReadOptions, read};

use crate::scene::*;

#[test]
fn files_that_differ_by_ped_and_veh_are_one_recording() {
    let text = csv();
    for names in
        [["a_ped_1.csv", "a_veh_1.csv"], ["pedestrian_0.csv", "vehicle_0.csv"], ["clippedPed", "clippedVeh"]]
    {
        let files = [(names[0], text.as_str()), (names[1], &text), ("deeper/a_veh_1.csv", &text)];
        let mut recordings = read_folder(&files, &at_25_fps()).unwrap().recordings;
        recordings.sort_by_key(|recording| recording.tracks().len());
        let [single, pair] = &recordings[..] else { panic!("{names:?} gave {recordings:?}") };
        assert!(single.tracks().iter().all(|track| track.kind() == Kind::Vehicle));
        let agents: Vec<_> = pair.tracks().iter().map(|track| (track.id(), track.kind())).take(2).collect();
        assert_eq!((pair.tracks().len(), agents), (6, vec![("1", Kind::Pedestrian), ("1", Kind::Vehicle)]));
    }
}

#[test]
fn a_vehicle_may_not_have_arrived_yet() {
    let reading = read_folder(&[("ped.csv", &csv()), ("veh.csv", "frame,id,x,y\n")], &at_25_fps()).unwrap();
    assert_eq!(rows(&reading.recordings[0]).len(), SCENE.len());
}

#[test]
fn half_a_pair_is_warned_of_and_no_file_is_read_twice() {
    let folder = tempfile::tempdir().unwrap();
    let [ped, veh] = ["ped.csv", "veh.csv"].map(|name| folder.path().join(name));
    for path in [&ped, &veh] {
        std::fs::write(path, csv()).unwrap();
    }
    assert!(mentions(&read([&ped], &at_25_fps()).unwrap(), "veh.csv belongs to the same recording"));
    let reading = read([&veh, folder.path(), &ped], &at_25_fps()).unwrap();
    assert_eq!((reading.recordings.len(), reading.sources.len()), (1, 2));
    assert!(reading.recordings[0].name().ends_with("ped.csv"));
}

#[test]
fn other_files_are_passed_over_but_damaged_tracks_are_not() {
    let plain = ReadOptions::default();
    let others = [
        ("README", "Filmed in May.\n"),
        ("notes.md", "Columns:\nframe, id, x, y\nall in metres\n"),
        ("H.txt", "1 0 0\n0 1 0\n0 0 1\n"),
        ("model.json", "{\n\"a\": 1}"),
    ];
    let reading = read_folder(
        &[&others[..], &[("a.txt", &eth()), (".hidden", ""), ("b.csv", "frame,id,x,y")]].concat(),
        &plain,
    )
    .unwrap();
    assert_eq!((reading.recordings.len(), reading.passed_over.len()), (1, 5));

    let damaged = read_folder(&[("a.txt", &eth()), ("b.txt", &(eth() + "150 1"))], &plain).unwrap_err();
    assert!(damaged.path().ends_with("b.txt") && damaged.line() == Some(10));
    assert!(read_folder(&others, &plain).is_err());
    assert!(read_folder(&[], &plain).unwrap_err().to_string().contains("no track file"));
}
