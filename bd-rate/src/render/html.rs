//! A report as one page.

use super::{details, overview, plots, sets, summary};
use crate::report::Report;
use sklt_pages::Table;
use sklt_pages::html::{document, frames, gallery};
use sklt_pages::{Format, lines_as, side_by_side};

pub fn report(report: &Report) -> String {
    let summary::Tables { main, chroma } = summary::tables(report, true);
    let mut body = lines_as(&overview::lines(report), Format::Html);
    body += &side_by_side(overview::table(report).as_slice());
    body += &side_by_side(sets::legend(report).as_slice());
    body += &side_by_side(&main);
    if !chroma.is_empty() {
        body += &format!(
            "<details><summary>U, V and YUV</summary>\n{}</details>\n",
            side_by_side(&chroma)
        );
    }
    body += &side_by_side(details::costs(report).as_slice());
    body +=
        &gallery("What each set costs and loses", plots::cost(report).iter().map(|(_, plot)| plot));
    body += &gallery(
        "Rate-distortion curves, and the gap to the anchor",
        plots::curves(report).iter().map(|(_, plot)| plot),
    );
    body += &side_by_side(details::block_use(report).as_slice());
    body += &frames(&report.appendix.frames);
    body.extend(details::times(report).iter().chain(&report.appendix.tables).map(Table::html));
    document("Bjøntegaard report", &body)
}
