//! Predicting everyone in one frame.

use std::cell::LazyCell;
use std::path::Path;

use criterion::Criterion;
use gscioc_benches::workloads::{LAST_SEEN, crowd, fitted};
use gscioc_rewards::Crowd;
use gscioc_tracks::{PredictOptions, Predictor, ReadOptions};

pub fn all(criterion: &mut Criterion) {
    // The fits take seconds, so they wait until a benchmark that needs them is chosen.
    let (model, options) = (LazyCell::new(|| fitted(crowd(200))), PredictOptions::default());
    for people in [75, 750, 7500] {
        criterion.bench_function(&format!("growth_people/{people}"), |b| {
            let (predictor, recording) = (Predictor::new(&Crowd, &model).unwrap(), crowd(people));
            b.iter(|| predictor.predict(&recording, LAST_SEEN, &options).unwrap());
        });
    }

    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/data/ethucy");
    if !folder.exists() {
        return eprintln!("skipped students001: there are no recordings in {}", folder.display());
    }
    let read = |file: &str| {
        gscioc_tracks::read(&[folder.join(file)], &ReadOptions::default()).unwrap().recordings.remove(0)
    };
    let (model, students) = (LazyCell::new(|| fitted(read("crowds_zara02.txt"))), read("students001.txt"));
    let busiest = *students.frames().iter().max_by_key(|&&frame| students.present(frame).len()).unwrap();
    criterion.bench_function("students001/busiest_frame", |b| {
        let predictor = Predictor::new(&Crowd, &model).unwrap();
        b.iter(|| predictor.predict(&students, busiest, &options).unwrap());
    });
}
