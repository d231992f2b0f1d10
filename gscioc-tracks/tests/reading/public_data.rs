//! The public recordings, where a copy lies in `shared/data` beside the workspace.

use std::path::Path;

use gscioc_tracks::{Kind, ReadOptions, Reading, read};

fn public(names: &[&str]) -> Option<Reading> {
    let data = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/data");
    if !data.is_dir() {
        eprintln!("skipped: the public recordings are not in {}", data.display());
        return None;
    }
    let reading = read(names.iter().map(|name| data.join(name)), &ReadOptions::default()).unwrap();
    assert!(reading.sources.iter().all(|source| source.warnings.is_empty()), "{:?}", reading.sources);
    Some(reading)
}

#[test]
fn constant_velocity_has_its_known_errors_on_eth_ucy() {
    for (files, windows, final_error) in [
        (&["ethucy/biwi_eth.txt"][..], 364, 2.282),
        (&["ethucy/biwi_hotel.txt"], 1197, 0.614),
        (&["ethucy/students001.txt", "ethucy/students003.txt"], 24_334, 1.165),
        (&["ethucy/crowds_zara01.txt"], 2356, 0.952),
        (&["ethucy/crowds_zara02.txt"], 5910, 0.724),
    ] {
        let Some(reading) = public(files) else { return };
        let mut errors = Vec::new();
        for recording in &reading.recordings {
            for track in recording.tracks() {
                errors.extend(track.frames().iter().filter_map(|&frame| {
                    let seen = recording.history(track, frame, 0.4, 8);
                    let guess = seen.get(7)? + 12.0 * (seen[7] - seen[6]);
                    Some((recording.future(track, frame, 0.4, 12).get(11)? - guess).norm())
                }));
            }
        }
        assert_eq!(errors.len(), windows, "{files:?}");
        assert!((errors.iter().sum::<f64>() / windows as f64 - final_error).abs() < 5e-4, "{files:?}");
    }
}

#[test]
fn every_citr_clip_has_its_vehicle() {
    let Some(reading) = public(&["citr"]) else { return };
    assert_eq!(reading.sources.len(), 2 * reading.recordings.len());
    for recording in &reading.recordings {
        assert_eq!(recording.tracks().iter().filter(|track| track.kind() == Kind::Vehicle).count(), 1);
    }
}

#[test]
fn formats_are_told_apart_by_content() {
    let files = [
        "formats/eth_obsmat.txt",
        "formats/juelich_bi_corr_400_b_03_cm.txt",
        "formats/trajnetpp_biwi_hotel.ndjson",
    ];
    let Some(reading) = public(&files) else { return };
    let found = reading
        .sources
        .iter()
        .zip(&reading.recordings)
        .map(|(file, tracks)| (file.format, tracks.frame_rate()));
    assert_eq!(found.collect::<Vec<_>>(), [("ETH obsmat", 15.0), ("Jülich text", 25.0), ("TrajNet++", 25.0)]);
}
