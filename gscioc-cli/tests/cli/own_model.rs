//! The example of a user's own model.

use std::path::Path;

use crate::desk::{Desk, hall, rows};

#[test]
fn an_own_model_gets_every_track_command() {
    let name = format!("examples/own_model{}", std::env::consts::EXE_SUFFIX);
    let program = Path::new(env!("CARGO_BIN_EXE_gscioc")).with_file_name(name);
    assert!(
        program.is_file(),
        "`cargo test` builds the example, unless a target is chosen: `cargo build --examples` first"
    );
    let desk = Desk::with_program(program).with("hall.txt", hall());

    assert!(desk.succeeds("tracks hall.txt").contains("ETH/UCY"));
    let summary = desk.succeeds("fit hall.txt --out shy.json");
    assert!(summary.starts_with("Fitted shy") && summary.contains("fear"), "{summary}");
    assert_eq!(rows(&desk.succeeds("predict shy.json hall.txt --at 140 --out -")).len(), 8 * 12);
    assert!(desk.succeeds("evaluate shy.json hall.txt").contains("88 windows"));
    assert!(desk.succeeds("predict --help").contains("own_model predict model.json"));
}
