//! Runs the code in the README and the manual as tests.

macro_rules! pages {
    ($($name:ident $path:literal)*) => {$(
        #[cfg(doctest)]
        #[doc = include_str!($path)]
        mod $name {}
    )*};
}

pages! {
    readme "../README.md"
    algebra "algebra.md"
    architecture "architecture.md"
    command_line "command-line.md"
    explaining "explaining.md"
    fitting "fitting.md"
    geometry "geometry.md"
    language "language.md"
    maps "maps.md"
    method "method.md"
    modelling "modelling.md"
    observations "observations.md"
    paper "paper.md"
    performance "performance.md"
    prediction "prediction.md"
    python "python.md"
    saving "saving.md"
    solving "solving.md"
    tracks "tracks.md"
    tutorial "tutorial.md"
}
