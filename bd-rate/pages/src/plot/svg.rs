//! A plot as SVG.

use super::{COLOURS, Plot, Point, Series, drawable};
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

const WIDTH: u32 = 520;
const CHART_HEIGHT: u32 = 380;
const LEGEND_ROW: u32 = 22;
const FONT: (&str, u32) = ("sans-serif", 18);
const SMALL_FONT: (&str, u32) = ("sans-serif", 15);
const LETTER: Point = (0.018, 0.055);
/// Lengths of dash and gap.
const DASHES: [Option<(u32, u32)>; 4] = [None, Some((9, 4)), Some((2, 3)), Some((14, 6))];
const MARKERS: [&[(i32, i32)]; 5] = [
    &[(-4, -2), (-2, -4), (2, -4), (4, -2), (4, 2), (2, 4), (-2, 4), (-4, 2)],
    &[(-4, -4), (4, -4), (4, 4), (-4, 4)],
    &[(0, -6), (5, 4), (-5, 4)],
    &[(0, -6), (5, 0), (0, 6), (-5, 0)],
    &[(0, 6), (5, -4), (-5, -4)],
];

type Page<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

fn colour(style: usize) -> RGBColor {
    let [red, green, blue] = COLOURS[style % COLOURS.len()];
    RGBColor(red, green, blue)
}

impl Plot {
    pub fn svg(&self) -> String {
        let listed: Vec<&Series> =
            self.series.iter().filter(|series| !series.is_labelled()).collect();
        let longest =
            listed.iter().map(|series| series.name.chars().count()).max().unwrap_or(0) as u32;
        let columns = ((WIDTH - 30) / (9 * longest + 56)).max(1);
        let height = CHART_HEIGHT + LEGEND_ROW * (listed.len() as u32).div_ceil(columns) + 8;
        let mut svg = String::new();
        let drawn = self.draw(
            &SVGBackend::with_string(&mut svg, (WIDTH, height)).into_drawing_area(),
            &listed,
            columns,
        );
        drawn.expect("drawing into a string cannot fail");
        svg
    }

    fn draw(&self, page: &Page, listed: &[&Series], columns: u32) -> Drawn {
        page.fill(&WHITE)?;
        let (top, legend) = page.split_vertically(CHART_HEIGHT);
        self.draw_chart(
            page,
            ChartBuilder::on(&top)
                .caption(printable(&self.title), ("sans-serif", 20))
                .margin(12)
                .x_label_area_size(46)
                .y_label_area_size(72),
            FONT,
            7,
        )?;
        if let Some(inset) = self.inset() {
            let corner = page.clone().shrink((275, 175), (228, 142));
            corner.fill(&WHITE)?;
            inset.draw_chart(
                page,
                ChartBuilder::on(&corner).margin(4).x_label_area_size(20).y_label_area_size(50),
                SMALL_FONT,
                4,
            )?;
        }
        for (index, series) in (0..).zip(listed) {
            let (x, y) = (
                (20 + index % columns * (WIDTH - 30) / columns) as i32,
                (index / columns * LEGEND_ROW + 10) as i32,
            );
            if !series.line.is_empty() {
                draw_line(&legend, series.style, vec![(x, y), (x + 36, y)])?;
            }
            if !series.marks.is_empty() {
                draw_marker(&legend, series.style, (x + 18, y))?;
            }
            let style = TextStyle::from(FONT).pos(Pos::new(HPos::Left, VPos::Center));
            legend.draw_text(&printable(&series.name), &style, (x + 42, y))?;
        }
        page.present()
    }

    fn draw_chart(
        &self,
        page: &Page,
        builder: &mut ChartBuilder<SVGBackend>,
        font: (&str, u32),
        ticks: usize,
    ) -> Drawn {
        let [x, y] = self.ranges();
        let mut chart = builder.build_cartesian_2d(x.clone(), y.clone())?;
        let tick = |value: &f64| format!("{}", (value * 1e6).round() / 1e6 + 0.0);
        let mut mesh = chart.configure_mesh();
        mesh.x_desc(printable(&self.x_label))
            .y_desc(printable(&self.y_label))
            .label_style(font)
            .x_labels(ticks)
            .y_labels(ticks + 1)
            .max_light_lines(0);
        mesh.bold_line_style(RGBColor(225, 225, 225))
            .x_label_formatter(&tick)
            .y_label_formatter(&tick)
            .draw()?;
        for series in &self.series {
            draw_line(
                page,
                series.style,
                drawable(&series.line).map(|point| chart.backend_coord(&point)).collect(),
            )?;
            for point in drawable(&series.marks) {
                draw_marker(page, series.style, chart.backend_coord(&point))?;
            }
        }
        let at = |part: Point| {
            chart.backend_coord(&(
                x.start + part.0 * (x.end - x.start),
                y.start + part.1 * (y.end - y.start),
            ))
        };
        for label in self.labels(LETTER) {
            let ink = colour(label.style);
            if let Some(line) = label.leader {
                page.draw(&PathElement::new(line.map(at), ink))?;
            }
            let style =
                TextStyle::from(SMALL_FONT).color(&ink).pos(Pos::new(HPos::Center, VPos::Center));
            page.draw_text(&printable(&label.text), &style, at(label.centre))?;
        }
        Ok(())
    }
}

/// XML has no place for control characters, U+FFFE or U+FFFF. `plotters` escapes the rest.
fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ")
}

fn draw_line(area: &Page, style: usize, points: Vec<(i32, i32)>) -> Drawn {
    let stroke = colour(style).stroke_width(2);
    match DASHES[style % DASHES.len()] {
        _ if points.len() < 2 => Ok(()),
        None => area.draw(&PathElement::new(points, stroke)),
        Some((dash, gap)) => {
            area.draw(&plotters::element::DashedPathElement::new(points, dash, gap, stroke))
        }
    }
}

fn draw_marker(area: &Page, style: usize, (x, y): (i32, i32)) -> Drawn {
    let colour = colour(style);
    let corners: Vec<_> =
        MARKERS[style % MARKERS.len()].iter().map(|corner| (x + corner.0, y + corner.1)).collect();
    let hollow = (style / MARKERS.len()) % 2 == 1;
    area.draw(&Polygon::new(corners.clone(), if hollow { WHITE } else { colour }))?;
    area.draw(&PathElement::new([&corners[..], &corners[..2]].concat(), colour.stroke_width(2)))
}
