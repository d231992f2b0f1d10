//! A picture that a command will write.

use std::path::Path;

use crate::failure::Result;
use crate::output::Destination;
use crate::plot::{Figure, Format};

/// Make it before the work, so that a wrong name fails at once.
pub struct Picture {
    pub file: Destination,
    pub format: Format,
}

impl Picture {
    pub fn new(path: &Path) -> Result<Self> {
        Ok(Picture { format: Format::of(path)?, file: Destination::new(path)? })
    }

    pub fn write(&self, figure: &Figure) -> Result {
        self.file.write_bytes(&figure.render(self.format))
    }
}
