//! The three control nets of one quad: of its position, and of its tangents along u and v.
//!
//! Point `4j + i` of a net is the `i`th along u and the `j`th along v. The quad's corners are a, b,
//! c and d:
//!
//! ```text
//! d = 12 13 14 15 = c
//!      8  9 10 11
//!      4  5  6  7        v
//! a =  0  1  2  3 = b    | _ u
//! ```

use glam::DVec3;

use super::cage::Corner;
use super::corners::{CornerFit, NetDirection, Quads};

/// A net is the grid of control points of one bicubic Bézier patch.
type Net = [DVec3; 16];

/// The control points of a derivative along one row or column, where it is quadratic.
type Quadratic = [DVec3; 3];

/// For each corner of the quad, four indices into the net: the corner itself, its neighbours towards the next
/// and the previous corner, and the interior point.
const PLACES_AT_CORNERS: [[usize; 4]; 4] =
    [[0, 1, 4, 5], [3, 7, 2, 6], [15, 14, 11, 10], [12, 8, 13, 9]];

/// The bicubic control nets of one quad: its position, and its tangents along u and v.
pub struct FaceNets {
    pub position: Net,
    pub along_u: Net,
    pub along_v: Net,
}

/// Returns the control point on the edge from `corner` towards the next or the previous corner. On a smooth edge it is
/// midway between the interior control points of the two faces, so both compute the same point. On a crease or boundary
/// it is a third of the way along the edge.
fn edge_point(
    quads: &Quads<'_>,
    fits: &[[CornerFit; 4]],
    corner: Corner,
    towards: NetDirection,
) -> DVec3 {
    let own = &fits[corner.face][corner.index];
    let is_on_crease = own.is_creased && quads.is_sharp(corner, towards);
    match quads.across(corner, towards) {
        Some(other) if !is_on_crease => (own.inner + fits[other.face][other.index].inner) / 2.0,
        _ => (2.0 * quads.point(corner, NetDirection::Here) + quads.point(corner, towards)) / 3.0,
    }
}

fn position_net(quads: &Quads<'_>, fits: &[[CornerFit; 4]], face: usize) -> Net {
    let mut net = [DVec3::ZERO; 16];
    for (index, [own, next, previous, inner]) in PLACES_AT_CORNERS.into_iter().enumerate() {
        let corner = Corner { face, index };
        net[own] = fits[face][index].limit;
        net[next] = edge_point(quads, fits, corner, NetDirection::Next);
        net[previous] = edge_point(quads, fits, corner, NetDirection::Previous);
        net[inner] = fits[face][index].inner;
    }
    net
}

/// Returns the derivative of the cubic whose control points start at index `first` and are `stride` apart.
fn derivative(net: &Net, first: usize, stride: usize) -> Quadratic {
    [0, 1, 2].map(|step| 3.0 * (net[first + (step + 1) * stride] - net[first + step * stride]))
}

/// Returns the corrections to the two middle control points of the cross-edge derivative that make the faces
/// on both sides share a tangent plane. `along` is the derivative along the edge, which runs from the corner
/// `from` to the corner `to`.
fn twist(along: Quadratic, from: CornerFit, to: CornerFit) -> [DVec3; 2] {
    [
        (2.0 * from.cosine * along[1] - to.cosine * along[0]) / 3.0,
        (from.cosine * along[2] - 2.0 * to.cosine * along[1]) / 3.0,
    ]
}

/// Elevates a quadratic Bézier curve to the equivalent cubic.
fn raised_to_cubic([p, q, r]: Quadratic) -> [DVec3; 4] {
    [p, (p + 2.0 * q) / 3.0, (2.0 * q + r) / 3.0, r]
}

pub fn of_face(quads: &Quads<'_>, fits: &[[CornerFit; 4]], face: usize) -> FaceNets {
    let position = position_net(quads, fits, face);
    // The derivative along each row, and along each column.
    let mut du = [0, 4, 8, 12].map(|row_start| derivative(&position, row_start, 1));
    let mut dv = [0, 1, 2, 3].map(|column_start| derivative(&position, column_start, 4));

    // At the corners, replace the derivatives with the limit surface's tangents.
    let [a, b, c, d] = fits[face];
    du[0][0] = a.tangent_to_next;
    dv[0][0] = a.tangent_to_previous;
    du[0][2] = -b.tangent_to_previous;
    dv[3][0] = b.tangent_to_next;
    du[3][2] = -c.tangent_to_next;
    dv[3][2] = -c.tangent_to_previous;
    du[3][0] = d.tangent_to_previous;
    dv[0][2] = -d.tangent_to_next;

    // Correct the cross derivatives of each smooth edge. Edges are numbered by their starting corner.
    let is_smooth = |index: usize| !quads.is_sharp(Corner { face, index }, NetDirection::Next);
    if is_smooth(0) {
        let [first, second] = twist(du[0], a, b);
        dv[1][0] += first;
        dv[2][0] += second;
    }
    if is_smooth(2) {
        let [first, second] = twist(du[3], d, c);
        dv[1][2] -= first;
        dv[2][2] -= second;
    }
    if is_smooth(3) {
        let [first, second] = twist(dv[0], a, d);
        du[1][0] += first;
        du[2][0] += second;
    }
    if is_smooth(1) {
        let [first, second] = twist(dv[3], b, c);
        du[1][2] -= first;
        du[2][2] -= second;
    }

    let rows = du.map(raised_to_cubic);
    let columns = dv.map(raised_to_cubic);
    FaceNets {
        position,
        along_u: std::array::from_fn(|place| rows[place / 4][place % 4]),
        along_v: std::array::from_fn(|place| columns[place % 4][place / 4]),
    }
}
