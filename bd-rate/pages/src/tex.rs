//! A user's text in LaTeX, and the engine that can set it.

/// Editors read this from a document's first line.
const ENGINE_LINE: &str = "% !TeX program = lualatex\n";
/// What pdfLaTeX sets without further packages, beyond ASCII.
const WITHIN_PDFLATEX: &str = "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝßàáâãäåæçèéêëìíîïñòóôõöøùúûüýÿĂăĆćČčĚěĞğİıŁłŃńŇňŐőŒœŘřŚśŞşŠšŮůŰűŹźŻżŽž–—‘’“”…±°µ×§©";
/// The default font lacks most scripts. A missing letter stops the run, and is not dropped.
const OTHER_SCRIPTS: &str = "\\usepackage{fontspec}\n\\IfFontExistsTF{DejaVu Serif}{\\setmainfont{DejaVu Serif}}{}\n\\tracinglostchars=3\n";

pub(crate) fn latex(text: &str) -> String {
    let escape = |c: char| match c {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{c}"),
        // After a line break these would be read as its options.
        '[' | ']' | '*' => format!("{{{c}}}"),
        '\\' => "\\textbackslash{}".to_owned(),
        '~' => "\\textasciitilde{}".to_owned(),
        '^' => "\\textasciicircum{}".to_owned(),
        '<' => "\\textless{}".to_owned(),
        '>' => "\\textgreater{}".to_owned(),
        '|' => "\\textbar{}".to_owned(),
        '"' => "\\texttt{\"}".to_owned(),
        '`' => "\\textasciigrave{}".to_owned(),
        _ if c.is_control() => " ".to_owned(),
        _ => c.to_string(),
    };
    // Two hyphens, as in a flag, would be set as one dash.
    text.chars().map(escape).collect::<String>().replace("--", "-{}-{}")
}

/// Escapes a note, and sets what it has between backticks in typewriter type.
pub(crate) fn prose(note: &str) -> String {
    if note.matches('`').count() % 2 == 1 {
        return latex(note);
    }
    let set = |(index, text)| {
        if index % 2 == 1 { format!("\\texttt{{{}}}", latex(text)) } else { latex(text) }
    };
    note.split('`').enumerate().map(set).collect()
}

/// The first line of a file with this content: empty, unless pdfLaTeX cannot set it.
pub(crate) fn engine_line(content: &str) -> &'static str {
    if content.chars().all(|c| c.is_ascii() || WITHIN_PDFLATEX.contains(c)) {
        ""
    } else {
        ENGINE_LINE
    }
}

pub(crate) fn document(packages: &str, body: &str) -> String {
    let engine = engine_line(body);
    let fonts = if engine.is_empty() { "" } else { OTHER_SCRIPTS };
    format!(
        "{engine}\\documentclass{{article}}\n\\usepackage[margin=15mm]{{geometry}}\n\\usepackage{{{packages}}}\n{fonts}\\setlength{{\\belowcaptionskip}}{{4pt}}\n\\begin{{document}}\n\n{body}\n\\end{{document}}\n"
    )
}

/// What to tell the user of a file that sklt wrote, if it is LaTeX that pdfLaTeX cannot set.
pub fn engine_note(text: &str) -> Option<&'static str> {
    text.starts_with(ENGINE_LINE).then_some(
        "a name has letters that pdflatex cannot set; compile the LaTeX with lualatex or xelatex, and a font that has them",
    )
}
