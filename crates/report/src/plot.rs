//! Line and scatter plots, as SVG.
//!
//! The picture holds only our own words and numbers. The names of series, which come from users,
//! go into a legend that the page's template escapes.

use std::collections::HashSet;
use std::ops::Range;

use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;
use serde::Serialize;

use crate::{ReportError, figure};

const SIZE: (u32, u32) = (540, 330);
/// Readable on both the light and the dark page.
const INK: RGBColor = RGBColor(0x7b, 0x85, 0x90);
/// Okabe and Ito's colours, which colour-blind readers can tell apart.
const PALETTE: [RGBColor; 7] = [
    RGBColor(0x00, 0x9e, 0x73),
    RGBColor(0xd5, 0x5e, 0x00),
    RGBColor(0x00, 0x72, 0xb2),
    RGBColor(0xcc, 0x79, 0xa7),
    RGBColor(0xe6, 0x9f, 0x00),
    RGBColor(0x56, 0xb4, 0xe9),
    RGBColor(0x8c, 0x6d, 0x31),
];
/// Smaller times are drawn as this, since a logarithmic axis has no zero.
const LEAST: f64 = 1e-3;

/// Which colour a series has.
#[derive(Clone, Copy)]
pub(crate) enum Colour {
    /// That of the run with this index.
    Run(usize),
    Baseline,
}

impl Colour {
    fn rgb(self) -> RGBColor {
        match self {
            Self::Run(index) => PALETTE[index % PALETTE.len()],
            Self::Baseline => INK,
        }
    }

    pub fn css(self) -> String {
        let RGBColor(red, green, blue) = self.rgb();
        format!("#{red:02x}{green:02x}{blue:02x}")
    }
}

pub(crate) struct Series {
    pub name: String,
    pub colour: Colour,
    pub points: Vec<(f64, f64)>,
}

/// An axis and its title.
#[derive(Clone, Copy)]
pub(crate) enum Axis {
    /// From zero, with whole numbers marked.
    Count(&'static str),
    /// From zero.
    Linear(&'static str),
    /// With the powers of ten marked.
    Logarithmic(&'static str),
}

impl Axis {
    fn title(self) -> &'static str {
        let (Self::Count(title) | Self::Linear(title) | Self::Logarithmic(title)) = self;
        title
    }

    fn place(self, value: f64) -> f64 {
        let value = value.clamp(0.0, 1e12);
        if matches!(self, Self::Logarithmic(_)) { value.max(LEAST).log10() } else { value }
    }

    fn range(self, places: impl Iterator<Item = f64>) -> Range<f64> {
        let (low, high) = places.fold((f64::MAX, f64::MIN), |(l, h), p| (l.min(p), h.max(p)));
        match self {
            Self::Logarithmic(_) if low > high => 0.0..1.0,
            Self::Logarithmic(_) => low.floor()..(high + 0.02).ceil(),
            Self::Count(_) => 0.0..(high * 1.05).max(1.0),
            Self::Linear(_) => 0.0..if high > 1e-9 { high * 1.15 } else { 1.0 },
        }
    }

    /// Asking for no more marks than there are whole numbers keeps the marks whole.
    fn marks(self, range: &Range<f64>) -> usize {
        match self {
            Self::Linear(_) => 6,
            _ => ((range.end - range.start) as usize + 1).min(8),
        }
    }

    fn label(self, place: f64) -> String {
        match self {
            Self::Count(_) => figure::count(place),
            Self::Linear(_) => ((place * 1e9).round() / 1e9).to_string(),
            Self::Logarithmic(_) => format!("1e{place:.0}").parse().unwrap_or(place).to_string(),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Style {
    Lines,
    /// A few large points, joined within a series.
    Marks,
    /// Many small points, on equal axes with their diagonal.
    Scatter,
}

/// A finished plot.
#[derive(Serialize)]
pub(crate) struct Plot {
    svg: String,
    /// Names and CSS colours.
    legend: Vec<(String, String)>,
}

type Chart<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<RangedCoordf64, RangedCoordf64>>;

impl Plot {
    pub fn draw(style: Style, x: Axis, y: Axis, series: &[Series]) -> Result<Self, ReportError> {
        let points = || series.iter().flat_map(|series| &series.points);
        let xs = || points().map(|point| x.place(point.0));
        let ys = || points().map(|point| y.place(point.1));
        let (across, up) = match style {
            Style::Scatter => (x.range(xs().chain(ys())), y.range(xs().chain(ys()))),
            _ => (x.range(xs()), y.range(ys())),
        };
        let mut svg = String::new();
        {
            let area = SVGBackend::with_string(&mut svg, SIZE).into_drawing_area();
            let mut chart = ChartBuilder::on(&area)
                .margin_top(10)
                .margin_right(20)
                .x_label_area_size(44)
                .y_label_area_size(64)
                .build_cartesian_2d(across.clone(), up.clone())
                .map_err(ReportError::drawing)?;
            chart
                .configure_mesh()
                .max_light_lines(0)
                .bold_line_style(INK.mix(0.2))
                .axis_style(INK.mix(0.6))
                .label_style(("sans-serif", 15).into_font().color(&INK))
                .x_labels(x.marks(&across))
                .y_labels(y.marks(&up))
                .x_label_formatter(&|place| x.label(*place))
                .y_label_formatter(&|place| y.label(*place))
                .x_desc(x.title())
                .y_desc(y.title())
                .draw()
                .map_err(ReportError::drawing)?;
            if style == Style::Scatter {
                let ends = [(across.start, up.start), (across.end, up.end)];
                chart.draw_series(LineSeries::new(ends, INK)).map_err(ReportError::drawing)?;
            }
            for series in series {
                let places = series.points.iter().map(|&(a, b)| (x.place(a), y.place(b)));
                draw_series(&mut chart, style, series.colour.rgb(), places)?;
            }
            area.present().map_err(ReportError::drawing)?;
        }
        let legend = series.iter().map(|s| (s.name.clone(), s.colour.css())).collect();
        Ok(Self { svg, legend })
    }
}

fn draw_series(
    chart: &mut Chart,
    style: Style,
    colour: RGBColor,
    places: impl Iterator<Item = (f64, f64)>,
) -> Result<(), ReportError> {
    // Points that would cover each other are drawn once, which bounds the picture's size.
    let grain = if style == Style::Scatter { 3 } else { 1 };
    let mut taken = HashSet::new();
    let places: Vec<_> = places
        .filter(|place| {
            let (left, top) = chart.backend_coord(place);
            taken.insert((left / grain, top / grain))
        })
        .collect();
    if style != Style::Scatter {
        let line = LineSeries::new(places.iter().copied(), colour.stroke_width(2));
        chart.draw_series(line).map_err(ReportError::drawing)?;
    }
    let (radius, opacity) = match style {
        Style::Lines => return Ok(()),
        Style::Marks => (5, 1.0),
        Style::Scatter => (3, 0.55),
    };
    let dot = |place| Circle::new(place, radius, colour.mix(opacity).filled());
    chart.draw_series(places.into_iter().map(dot)).map_err(ReportError::drawing)?;
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn scatter(points: Vec<(f64, f64)>) -> String {
        let series = [Series { name: "<b>".into(), colour: Colour::Run(0), points }];
        let axis = Axis::Logarithmic("Seconds");
        Plot::draw(Style::Scatter, axis, axis, &series).unwrap().svg
    }

    #[test]
    fn a_logarithmic_axis_marks_the_powers_of_ten() {
        let svg = scatter(vec![(0.02, 0.5), (3.0, 70.0)]);
        let labels: Vec<_> = svg.lines().filter(|line| line.parse::<f64>().is_ok()).collect();
        assert_eq!(labels[..5], ["0.01", "0.1", "1", "10", "100"]);
        assert!(!svg.contains("<b>"));
    }

    #[test]
    fn any_values_can_be_drawn_and_equal_ones_are_drawn_once() {
        assert_eq!(scatter(Vec::new()).matches("<circle").count(), 0);
        assert_eq!(scatter(vec![(0.0, -1.0), (1e300, 0.0)]).matches("<circle").count(), 2);
        assert_eq!(scatter(vec![(2.0, 2.0); 10_000]).matches("<circle").count(), 1);
    }
}
