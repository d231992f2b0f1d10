use std::path::Path;

/// The file format of a picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Svg,
    Png,
}

impl Format {
    /// The format that a file's extension asks for. Call it before the work, so that a wrong name fails at once.
    pub fn of(path: &Path) -> Result<Self, String> {
        let extension = path.extension().unwrap_or_default();
        [Self::Svg, Self::Png]
            .into_iter()
            .find(|format| extension.eq_ignore_ascii_case(format.extension()))
            .ok_or_else(|| format!("cannot draw {}: end its name in .svg or .png", path.display()))
    }

    pub fn extension(self) -> &'static str {
        match self {
            Self::Svg => "svg",
            Self::Png => "png",
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_extension_decides_in_any_case() {
        assert_eq!(Format::of(Path::new("a.b/paths.PNG")), Ok(Format::Png));
        assert_eq!(Format::of(Path::new("paths.svg")), Ok(Format::Svg));
        assert!(Format::of(Path::new("paths.pdf")).unwrap_err().contains(".svg or .png"));
        assert!(Format::of(Path::new("png")).is_err());
    }
}
