//! The example of a user's own model.

use crate::desk::{Desk, hall, rows};

#[test]
fn an_own_model_gets_every_track_command() {
    let desk = Desk::with_example("own_model").with("hall.txt", hall());

    assert!(desk.succeeds("tracks hall.txt").contains("ETH/UCY"));
    let summary = desk.succeeds("fit hall.txt --out shy.json");
    assert!(summary.starts_with("Fitted shy") && summary.contains("fear"), "{summary}");
    assert_eq!(rows(&desk.succeeds("predict shy.json hall.txt --at 140 --out -")).len(), 8 * 12);
    assert!(desk.succeeds("evaluate shy.json hall.txt").contains("88 windows"));
    assert!(desk.succeeds("predict --help").contains("own_model predict model.json"));
}
