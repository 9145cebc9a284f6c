//! The library of generic gates, for machines that have no cell library.

use std::fmt::Write;

/// Name, inputs, function, transistors in static CMOS, and a nominal delay in picoseconds.
const GATES: [(&str, &str, &str, u32, u32); 9] = [
    ("INV", "A", "!A", 2, 40),
    ("BUF", "A", "A", 4, 80),
    ("NAND2", "AB", "!(A&B)", 4, 60),
    ("NOR2", "AB", "!(A|B)", 4, 70),
    ("AOI21", "ABC", "!((A&B)|C)", 6, 90),
    ("OAI21", "ABC", "!((A|B)&C)", 6, 90),
    ("XOR2", "AB", "(A^B)", 10, 130),
    ("XNOR2", "AB", "!(A^B)", 10, 130),
    ("MUX2", "ABS", "((A&!S)|(B&S))", 10, 130),
];
const FLIP_FLOP_TRANSISTORS: u32 = 20;

pub fn generic() -> String {
    let mut text = String::from(
        "library (generic) {
  delay_model : table_lookup;
  time_unit : \"1ns\";
  capacitive_load_unit (1, pf);
  lu_table_template (flat) {
    variable_1 : input_net_transition;
    variable_2 : total_output_net_capacitance;
    index_1 (\"0, 1, 2\");
    index_2 (\"0, 1, 2\");
  }
",
    );
    let input =
        |pin: char| format!("    pin ({pin}) {{ direction : input; capacitance : 0.01; }}\n");
    for (name, inputs, function, transistors, picoseconds) in GATES {
        let delay = f64::from(picoseconds) / 1000.0;
        // ABC aborts on a table with fewer than three points a side.
        let row = format!("\"{delay}, {delay}, {delay}\"");
        let tables = ["cell_rise", "cell_fall", "rise_transition", "fall_transition"]
            .map(|kind| format!("        {kind} (flat) {{ values ({row}, {row}, {row}); }}\n"))
            .concat();
        let timing = |pin: char| {
            format!(
                "      timing () {{\n        related_pin : \"{pin}\";\n        timing_sense : non_unate;\n{tables}      }}\n"
            )
        };
        let _ = write!(
            text,
            "  cell ({name}) {{\n    area : {transistors};\n{}    pin (Y) {{\n      direction : output;\n      function : \"{function}\";\n{}    }}\n  }}\n",
            inputs.chars().map(input).collect::<String>(),
            inputs.chars().map(timing).collect::<String>()
        );
    }
    let _ = write!(
        text,
        "  cell (DFF) {{
    area : {FLIP_FLOP_TRANSISTORS};
    ff (IQ, IQN) {{ clocked_on : \"C\"; next_state : \"D\"; }}
{}{}    pin (Q) {{ direction : output; function : \"IQ\"; }}
  }}
}}
",
        input('C'),
        input('D')
    );
    text
}
