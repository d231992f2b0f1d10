//! Lanes, walls and fields.

use gscioc_runtime::__private::{AsData, Data, look_up};
use gscioc_runtime::{Field, Polyline, Spline, Walls};
use pyo3::prelude::*;

use crate::array::Array;
use crate::errors::Result;
use crate::work;

/// Data that a formula looks up.
#[pyclass(frozen, module = "gscioc._native")]
pub struct Geometry(Shape);

enum Shape {
    Polyline(Polyline),
    Spline(Spline),
    /// Walls or a field, which have nothing but what is looked up.
    Other(Data),
}

/// A polygon's outline and its holes.
type Polygon = (Array, Vec<Array>);

impl Geometry {
    pub fn data(&self) -> Data {
        match &self.0 {
            Shape::Polyline(line) => line.shared(),
            Shape::Spline(spline) => spline.shared(),
            Shape::Other(data) => data.clone(),
        }
    }
}

#[pymethods]
impl Geometry {
    #[staticmethod]
    fn curve(py: Python<'_>, points: Array, is_smooth: bool, is_closed: bool) -> Result<Self> {
        work::here(py, || {
            Ok(Self(match (is_smooth, is_closed) {
                (false, false) => Shape::Polyline(Polyline::new(points.points())?),
                (false, true) => Shape::Polyline(Polyline::closed(points.points())?),
                (true, false) => Shape::Spline(Spline::new(points.points())?),
                (true, true) => Shape::Spline(Spline::closed(points.points())?),
            }))
        })
    }

    #[staticmethod]
    fn walls(
        py: Python<'_>,
        lines: Vec<Array>,
        posts: Array,
        solids: Vec<Polygon>,
        walkable: Vec<Polygon>,
        tolerance: f64,
    ) -> Result<Self> {
        work::here(py, || {
            let mut walls = Walls::builder().tolerance(tolerance);
            walls = lines.iter().fold(walls, |walls, line| walls.wall(line.points()));
            walls = posts.points().fold(walls, |walls, post| walls.post(post));
            for (outline, holes) in &solids {
                walls = walls.solid_with_holes(outline.points(), holes.iter().map(Array::points));
            }
            for (outline, holes) in &walkable {
                walls = walls.walkable_with_holes(outline.points(), holes.iter().map(Array::points));
            }
            Ok(Self(Shape::Other(walls.build()?.shared())))
        })
    }

    #[staticmethod]
    fn field(py: Python<'_>, origin: [f64; 2], spacing: [f64; 2], values: Array) -> Result<Self> {
        work::here(py, || Ok(Self(Shape::Other(Field::new(origin, spacing, values.rows())?.shared()))))
    }

    fn look_up(&self, py: Python<'_>, quantity: u8, points: Array) -> Result<Array> {
        let data = self.data();
        work::here(py, || {
            Ok(Array::vector(points.points().map(|[x, y]| look_up::<1, 1>(&data, [quantity], x, y)[0][0])))
        })
    }

    /// Of a curve. Other data has none.
    fn length(&self) -> f64 {
        match &self.0 {
            Shape::Polyline(line) => line.length(),
            Shape::Spline(spline) => spline.length(),
            Shape::Other(_) => 0.0,
        }
    }

    /// The points of a curve at some distances along it.
    fn points_at(&self, progress: Array) -> Array {
        let point = |&progress: &f64| match &self.0 {
            Shape::Polyline(line) => Some(line.point_at(progress)),
            Shape::Spline(spline) => Some(spline.point_at(progress)),
            Shape::Other(_) => None,
        };
        Array::table(2, progress.numbers.iter().filter_map(point).map(<[f64; 2]>::from))
    }
}
