//! A Verilog module as it is being written. Every width is spelled out, so lint has nothing to say.

use std::fmt::Display;

/// A file's name and its text.
pub type File = (String, String);

/// A signed wire or register.
#[derive(Clone, Debug)]
pub struct Signal {
    pub name: String,
    pub bits: u32,
}

impl Signal {
    pub fn new(name: impl Into<String>, bits: u32) -> Self {
        Self { name: name.into(), bits }
    }

    /// `count` signals, numbered from 0.
    pub fn row(stem: &str, count: usize, bits: u32) -> Vec<Self> {
        (0..count).map(|at| Self::new(format!("{stem}{at}"), bits)).collect()
    }

    pub fn declared(&self) -> String {
        format!("signed [{}:0] {}", self.bits - 1, self.name)
    }

    pub fn bit(&self, at: u32) -> String {
        format!("{}[{}]", self.name, at.min(self.bits - 1))
    }
}

pub struct Module {
    pub name: String,
    about: String,
    ports: Vec<String>,
    body: Vec<String>,
    /// The signals of which some reader takes only some bits.
    partly_read: Vec<String>,
}

impl Module {
    /// `about` holds no text of the user's but identifiers.
    pub fn new(name: String, about: impl Into<String>) -> Self {
        Self {
            name,
            about: about.into(),
            ports: Vec::new(),
            body: Vec::new(),
            partly_read: Vec::new(),
        }
    }

    pub fn port(&mut self, declaration: impl Into<String>) {
        self.ports.push(declaration.into());
    }

    pub fn ports(&mut self, direction: &str, signals: &[Signal]) {
        self.ports
            .extend(signals.iter().map(|signal| format!("{direction} wire {}", signal.declared())));
    }

    pub fn line(&mut self, line: impl Display) {
        self.body
            .extend(line.to_string().lines().map(|line| format!("  {line}").trim_end().to_owned()));
    }

    pub fn wire(&mut self, name: impl Into<String>, bits: u32, value: impl Display) -> Signal {
        let signal = Signal::new(name, bits);
        self.line(format_args!("wire {} = {value};", signal.declared()));
        signal
    }

    pub fn wires(&mut self, signals: &[Signal]) {
        signals.iter().for_each(|signal| self.line(format_args!("wire {};", signal.declared())));
    }

    /// `signal` shifted left, or right if `shift` is negative, and cut or sign-extended to `bits`.
    pub fn sized(&mut self, signal: &Signal, shift: i32, bits: u32) -> String {
        let zeros = shift.clamp(0, bits as i32) as u32;
        let low = ((-shift).max(0) as u32).min(signal.bits - 1);
        let kept = (signal.bits - low).min(bits - zeros);
        if kept < signal.bits {
            self.ignore(&signal.name);
        }
        let parts = [
            (bits > zeros + kept)
                .then(|| format!("{{{}{{{}}}}}", bits - zeros - kept, signal.bit(u32::MAX))),
            (kept > 0).then(|| {
                if kept == signal.bits {
                    signal.name.clone()
                } else {
                    format!("{}[{}:{low}]", signal.name, low + kept - 1)
                }
            }),
            (zeros > 0).then(|| format!("{zeros}'b0")),
        ];
        let parts: Vec<String> = parts.into_iter().flatten().collect();
        if parts.len() == 1 { parts.concat() } else { format!("{{{}}}", parts.join(", ")) }
    }

    pub fn always(&mut self, event: &str, lines: &[String]) {
        if !lines.is_empty() {
            self.line(format_args!("\nalways {event} begin\n  {}\nend", lines.join("\n  ")));
        }
    }

    /// Tells lint that bits of this signal are dropped on purpose.
    pub fn ignore(&mut self, name: &str) {
        if !self.partly_read.iter().any(|known| known == name) {
            self.partly_read.push(name.to_owned());
        }
    }

    /// Connects ports in their order.
    pub fn instance<'a>(
        &mut self,
        module: &str,
        name: &str,
        connections: impl IntoIterator<Item = (String, &'a str)>,
    ) {
        let connections: Vec<String> =
            connections.into_iter().map(|(port, signal)| format!(".{port}({signal})")).collect();
        self.line(format_args!("{module} {name} (\n{}\n);", wrapped(&connections, 4)));
    }

    pub fn finish(mut self) -> File {
        if !self.partly_read.is_empty() {
            let names = wrapped(&std::mem::take(&mut self.partly_read), 8);
            self.line(format_args!(
                "// Not every bit of these is needed.\nwire unused = &{{1'b0,\n{names}\n}};"
            ));
        }
        let about: String = self.about.lines().map(|line| format!("// {line}\n")).collect();
        let ports = if self.ports.is_empty() {
            String::new()
        } else {
            format!(" (\n  {}\n)", self.ports.join(",\n  "))
        };
        (
            format!("{}.v", self.name),
            format!("{about}module {}{ports};\n{}\nendmodule\n", self.name, self.body.join("\n")),
        )
    }
}

fn wrapped(items: &[String], in_a_line: usize) -> String {
    items
        .chunks(in_a_line)
        .map(|line| format!("  {}", line.join(", ")))
        .collect::<Vec<_>>()
        .join(",\n")
}

/// Connections of the ports `STEM0`, `STEM1`, ... to these signals.
pub fn numbered<'a>(
    stem: &'a str,
    signals: &'a [Signal],
) -> impl Iterator<Item = (String, &'a str)> {
    signals
        .iter()
        .enumerate()
        .map(move |(at, signal)| (format!("{stem}{at}"), signal.name.as_str()))
}

/// Connections of ports to signals of other names.
pub fn named<'a>(pairs: &[(&str, &'a str)]) -> Vec<(String, &'a str)> {
    pairs.iter().map(|&(port, signal)| (port.to_owned(), signal)).collect()
}

/// Letters, digits and underscores, from a letter on. Every use adds a suffix, so none is a keyword.
pub fn identifier(name: &str) -> String {
    let letters: String =
        name.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect();
    if letters.starts_with(|c: char| c.is_ascii_alphabetic()) {
        letters
    } else {
        format!("t_{letters}")
    }
}
