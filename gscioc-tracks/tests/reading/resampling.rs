//! Histories and futures at a fixed period.

use gscioc_tracks::{Kind, ReadOptions, Recording, RecordingError, Track};

use crate::scene::*;

/// An agent that moves along x at 2 m/s, so that x tells the time.
fn steady(rate: f64, frames: impl IntoIterator<Item = i64>) -> Recording {
    let rows = frames.into_iter().map(|frame| (frame, [2.0 * frame as f64 / rate, 0.0]));
    Recording::new("steady", rate, vec![Track::new("1", Kind::Pedestrian, rows).unwrap()]).unwrap()
}

#[test]
fn any_rate_gives_the_positions_at_the_wanted_times() {
    for rate in [0.5, 1.0, 2.5, 7.0, 23.976, 29.97, 120.0] {
        let recording = steady(rate, -1000..1000);
        let track = &recording.tracks()[0];
        let positions = [recording.history(track, 0, 0.4, 8), recording.future(track, 0, 0.4, 12)].concat();
        assert_eq!(positions.len(), 20);
        for (step, at) in (-7..).zip(positions) {
            assert!((at.x - 0.8 * f64::from(step)).abs() < 2e-4, "rate {rate}, step {step}: {at}");
        }
    }
}

#[test]
fn a_gap_is_bridged_in_a_history_but_ends_the_truth() {
    let recording = steady(10.0, (0..=20).chain(32..=40).chain(100..=104));
    let track = &recording.tracks()[0];
    assert_eq!(recording.history(track, 40, 0.4, 99).len(), 11);
    assert_eq!(recording.history(track, 104, 0.4, 99).len(), 2);
    assert_eq!(recording.future(track, 0, 0.4, 99).len(), 5);
    assert!(recording.history(track, 25, 0.4, 8).is_empty());
}

#[test]
fn a_velocity_needs_only_two_rows() {
    let recording = steady(30.0, 0..30);
    let velocity = |frame| recording.velocity(&recording.tracks()[0], frame, 0.4);
    assert_eq!(velocity(0), None);
    assert!([1, 5, 29].into_iter().all(|frame| (velocity(frame).unwrap().x - 2.0).abs() < 1e-12));
}

#[test]
fn cutting_a_file_at_a_frame_changes_no_history_there() {
    type Spelling = fn(i64) -> String;
    let styles: [(&str, Spelling); 4] = [
        ("", |step| format!("{}", 6 * step)),
        ("", |step| format!("{}", 10 * step)),
        ("time,id,x,y\n", |step| format!("{:.4}", step as f64 / 7.0 + 0.01 * (step as f64).sin())),
        ("frame,time,id,x,y\n", |step| format!("{step},{:.3}", step as f64 / 29.97)),
    ];
    for (header, time) in styles {
        let up_to = |last: i64| {
            let seen = (0..=last)
                .flat_map(|step| [(step, 1), (step, 2)])
                .filter(|&(step, id)| id == 1 || step % 7 > 1);
            let line =
                |(step, id)| format!("{},{id},{},{}\n", time(step), (0.1 * step as f64).sin(), id * step % 3);
            read_file(header.to_owned() + &seen.map(line).collect::<String>(), &ReadOptions::default())
                .unwrap()
        };
        let whole = &up_to(39).recordings[0];
        for (last, &frame) in (0..).zip(whole.frames()) {
            let seen = |recording: &Recording| -> Vec<_> {
                let tracks = recording.present(frame).iter().map(|&track| &recording.tracks()[track]);
                let seen =
                    |track| (recording.history(track, frame, 0.4, 8), recording.velocity(track, frame, 0.4));
                tracks.map(seen).collect()
            };
            assert!(!seen(whole).is_empty());
            assert_eq!(seen(&up_to(last).recordings[0]), seen(whole), "{header} at {frame}");
        }
    }
}

#[test]
fn bad_tracks_and_rates_are_refused() {
    let track = |rows: &[(i64, [f64; 2])]| Track::new("a", Kind::Vehicle, rows.iter().copied());
    assert!(matches!(track(&[]), Err(RecordingError::EmptyTrack { .. })));
    assert!(matches!(track(&[(3, [0.0, f64::NAN])]), Err(RecordingError::OutOfRange { frame: 3, .. })));
    assert!(matches!(
        track(&[(3, [0.0; 2]), (3, [1.0; 2])]),
        Err(RecordingError::RepeatedFrame { frame: 3, .. })
    ));
    let good = track(&[(0, [0.0; 2])]).unwrap();
    assert!(matches!(Recording::new("", 1.0, vec![good; 2]), Err(RecordingError::RepeatedAgent { .. })));
    for rate in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert!(matches!(Recording::new("", rate, vec![]), Err(RecordingError::FrameRate(_))));
    }
}
