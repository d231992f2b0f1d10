//! The formats in which serde saves a trajectory, a solution and a fit.
//!
//! Each has structs of its own, so that it does not change with the types that it stores. No field is skipped,
//! flattened or untagged, which formats that do not describe themselves could not read.

mod attach;
mod fit;
mod game;
mod header;
mod numbers;
mod solution;
mod trajectory;

pub(crate) use solution::Detached;

/// Saves a type as its `File`, which has `fn new(&Type) -> Result<File>` and `fn open(self) -> Result<Type>`.
macro_rules! saved_as {
    ($type:ty, $file:ty, $what:literal) => {
        impl serde::Serialize for $type {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                let refuse = |error| format!("the {} cannot be saved: {error}", $what);
                <$file>::new(self).map_err(refuse).map_err(serde::ser::Error::custom)?.serialize(serializer)
            }
        }

        impl<'de> serde::Deserialize<'de> for $type {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                let refuse = |error| format!("the saved {} is damaged: {error}", $what);
                <$file>::deserialize(deserializer)?.open().map_err(refuse).map_err(serde::de::Error::custom)
            }
        }
    };
}

saved_as!(crate::Trajectory, trajectory::TrajectoryFile, "trajectory");
saved_as!(crate::Solution, solution::SolutionFile, "solution");
saved_as!(crate::Fit, fit::FitFile, "fit");

/// A [`Curvature`](crate::Curvature).
#[derive(serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
enum SavedCurvature {
    Exact,
    Concave,
}

impl SavedCurvature {
    fn new(curvature: crate::Curvature) -> Self {
        match curvature {
            crate::Curvature::Exact => Self::Exact,
            crate::Curvature::Concave => Self::Concave,
        }
    }

    fn open(self) -> crate::Curvature {
        match self {
            Self::Exact => crate::Curvature::Exact,
            Self::Concave => crate::Curvature::Concave,
        }
    }
}
