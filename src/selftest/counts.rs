//! Checks the primitive count of each tessellation domain and spacing against the OpenGL 4.0
//! specification, section 2.12.2.
//!
//! A quad with inner levels m and n has 2(m-2)(n-2) inner triangles. Its outer ring has one
//! triangle per segment on the ring's inner and outer boundaries. In the triangle domain, a ring
//! with n segments per side encloses one with n-2, down to a single point or triangle. For
//! isolines, the first outer level is the number of lines and the second is the number of segments
//! per line.

use session::Headless;

use super::check::{Check, Group, Verdict, expect, open_selftest_scene};

/// Outer and inner tessellation levels, and the number of primitives that they must generate.
struct Case {
    outer: &'static str,
    inner: &'static str,
    primitives: u64,
}

/// An evaluation shader's layout qualifiers, with the cases to try. `spacing` may also be `point_mode`.
struct Layout {
    domain: &'static str,
    spacing: &'static str,
    cases: &'static [Case],
}

const LAYOUTS: [Layout; 12] = [
    Layout {
        domain: "triangles",
        spacing: "equal_spacing",
        cases: &[
            Case {
                outer: "1 1 1 1",
                inner: "1 1",
                primitives: 1,
            },
            Case {
                outer: "4 4 4 0",
                inner: "4 0",
                primitives: (12 + 6) + 6,
            },
            Case {
                outer: "3 3 2 1",
                inner: "5 1",
                primitives: (8 + 9) + (9 + 3) + 1,
            },
            Case {
                outer: "4 0 4 4",
                inner: "4 4",
                primitives: 0,
            },
        ],
    },
    Layout {
        domain: "triangles",
        spacing: "fractional_even_spacing",
        cases: &[Case {
            outer: "2.5 2.5 2.5 1",
            inner: "2.5 1",
            primitives: (12 + 6) + 6,
        }],
    },
    Layout {
        domain: "triangles",
        spacing: "fractional_odd_spacing",
        cases: &[Case {
            outer: "3.5 3.5 3.5 1",
            inner: "3.5 1",
            primitives: (15 + 9) + (9 + 3) + 1,
        }],
    },
    Layout {
        domain: "triangles",
        spacing: "point_mode",
        cases: &[Case {
            outer: "4 4 4 1",
            inner: "4 1",
            primitives: 12 + 6 + 1,
        }],
    },
    Layout {
        domain: "quads",
        spacing: "equal_spacing",
        cases: &[
            Case {
                outer: "1 1 1 1",
                inner: "1 1",
                primitives: 2,
            },
            Case {
                outer: "3 5 3 5",
                inner: "9 7",
                primitives: 2 * 7 * 5 + 2 * (7 + 5) + 16,
            },
            Case {
                outer: "2 3 2 4",
                inner: "1 1",
                primitives: 2 + 3 + 2 + 4,
            },
            Case {
                outer: "5.3 5.3 5.3 5.3",
                inner: "5.3 5.3",
                primitives: 2 * 6 * 6,
            },
            Case {
                outer: "64 64 64 64",
                inner: "64 64",
                primitives: 2 * 64 * 64,
            },
            Case {
                outer: "4 4 4 -1",
                inner: "4 4",
                primitives: 0,
            },
        ],
    },
    Layout {
        domain: "quads",
        spacing: "fractional_even_spacing",
        cases: &[
            Case {
                outer: "4.2 4.2 4.2 4.2",
                inner: "4.2 4.2",
                primitives: 2 * 6 * 6,
            },
            Case {
                outer: "1 1 1 1",
                inner: "1 1",
                primitives: 2 * 2 * 2,
            },
        ],
    },
    Layout {
        domain: "quads",
        spacing: "fractional_odd_spacing",
        cases: &[
            Case {
                outer: "5.3 5.3 5.3 5.3",
                inner: "5.3 5.3",
                primitives: 2 * 7 * 7,
            },
            Case {
                outer: "63 63 63 63",
                inner: "63 63",
                primitives: 2 * 63 * 63,
            },
        ],
    },
    Layout {
        domain: "quads",
        spacing: "point_mode",
        cases: &[Case {
            outer: "4 4 4 4",
            inner: "4 4",
            primitives: 5 * 5,
        }],
    },
    Layout {
        domain: "isolines",
        spacing: "equal_spacing",
        cases: &[Case {
            outer: "3 4 0 0",
            inner: "0 0",
            primitives: 3 * 4,
        }],
    },
    Layout {
        domain: "isolines",
        spacing: "fractional_even_spacing",
        cases: &[Case {
            outer: "2.5 4.5 1 1",
            inner: "1 1",
            primitives: 3 * 6,
        }],
    },
    Layout {
        domain: "isolines",
        spacing: "fractional_odd_spacing",
        cases: &[Case {
            outer: "3.5 5.5 1 1",
            inner: "1 1",
            primitives: 4 * 7,
        }],
    },
    Layout {
        domain: "isolines",
        spacing: "point_mode",
        cases: &[Case {
            outer: "3 4 1 1",
            inner: "1 1",
            primitives: 3 * 5,
        }],
    },
];

pub fn checks() -> Vec<Check> {
    let check = |layout: &'static Layout| {
        let name = format!("{}, {}", layout.domain, layout.spacing);
        Check::new(Group::Counts, name, move |headless| count(headless, layout))
    };
    LAYOUTS.iter().map(check).collect()
}

fn count(headless: &mut Headless, layout: &Layout) -> Verdict {
    for case in layout.cases {
        let settings = [
            ("DOMAIN", layout.domain),
            ("SPACING", layout.spacing),
            ("uOuter", case.outer),
            ("uInner", case.inner),
        ];
        let rendering = open_selftest_scene(headless, "counts", &settings)?.render()?;
        let primitives: u64 = rendering.primitives.values().sum();
        expect(
            &format!(
                "primitives at outer {} and inner {}",
                case.outer, case.inner
            ),
            primitives,
            case.primitives,
        )?;
    }
    Ok(String::new())
}
