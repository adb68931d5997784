//! Least squares: equations, spheres, circles and frames that fit measured points best.

use glam::{DMat3, DQuat, DVec3};

use super::geometry::{Pos, Pose, pos, vector};
use super::{bad_argument, count, give};
use crate::controller::Fault;
use crate::dialect::rapid::error;
use crate::native::{Native, Ref};

pub const NATIVES: &[Native] = crate::natives![matrix_solve, fit_sphere, fit_circle, fit_frame];

const MOST_POINTS: usize = 100;

/// Solves rows of coefficients, each with its right side last, by Givens rotations. `None` if they leave it open.
fn least_squares(mut rows: Vec<Vec<f64>>, unknowns: usize) -> Option<Vec<f64>> {
    let largest =
        rows.iter().flat_map(|row| &row[..unknowns]).fold(0.0, |largest: f64, value| largest.max(value.abs()));
    for column in 0..unknowns {
        let (pivot, below) = rows.get_mut(column..)?.split_first_mut()?;
        for row in below.iter_mut().filter(|row| row[column] != 0.0) {
            let length = libm::hypot(pivot[column], row[column]);
            let (cosine, sine) = (pivot[column] / length, row[column] / length);
            for (upper, lower) in pivot.iter_mut().zip(row) {
                (*upper, *lower) = (cosine * *upper + sine * *lower, cosine * *lower - sine * *upper);
            }
        }
    }
    let mut solution = vec![0.0; unknowns];
    for (index, row) in rows[..unknowns].iter().enumerate().rev() {
        let known: f64 = row.iter().zip(&solution).skip(index + 1).map(|(factor, value)| factor * value).sum();
        solution[index] = (row[unknowns] - known) / Some(row[index]).filter(|pivot| pivot.abs() > 1e-12 * largest)?;
    }
    solution.iter().all(|value| value.is_finite()).then_some(solution)
}

#[expect(clippy::too_many_arguments, reason = "they are those of the instruction")]
fn matrix_solve(
    matrix: Ref<f64>,
    height: i32,
    width: i32,
    used_height: Option<Ref<f32>>,
    used_width: Option<Ref<f32>>,
    right: Ref<f64>,
    right_length: i32,
    result: Ref<f64>,
    result_length: i32,
) -> Result<(), Fault> {
    let (rows, columns) = (count("A_m", used_height, height as usize)?, count("A_n", used_width, width as usize)?);
    if (right_length as usize) < rows || (result_length as usize) < columns || rows < columns {
        let message = format!(
            "{rows} equations in {columns} unknowns need b{{{rows}}}, x{{{columns}}} and no fewer rows than columns"
        );
        return Err(error::ERR_ARRAY_SIZE.fault(message));
    }
    let matrix = matrix.array(height as usize * width as usize).to_vec();
    let equations = matrix.chunks(width as usize).zip(right.array(rows).iter());
    let equations = equations.map(|(row, right)| [&row[..columns], &[right.get()]].concat()).collect();
    let solution = least_squares(equations, columns).ok_or_else(|| bad_argument("the matrix is singular"))?;
    result.array(columns).copy_from(&solution);
    Ok(())
}

/// The points less their mean, and that mean.
fn centred(first: Ref<Pos>, used: usize, least: usize) -> Result<(Vec<DVec3>, DVec3), Fault> {
    if used < least {
        return Err(
            error::ERR_FIT_TOO_FEW_POINTS.fault(format!("at least {least} points are needed, and there are {used}"))
        );
    }
    if used > MOST_POINTS {
        return Err(error::ERR_FIT_TOO_MANY_POINTS.fault(format!("at most {MOST_POINTS} points can be fitted")));
    }
    let points: Vec<DVec3> = first.array(used).iter().map(|point| vector(point.get())).collect();
    let mean = points.iter().sum::<DVec3>() / used as f64;
    Ok((points.iter().map(|&point| point - mean).collect(), mean))
}

/// The centre and the radius, in the space that `axes` span.
fn ball(points: &[DVec3], axes: &[DVec3]) -> Result<(DVec3, f64), Fault> {
    let row = |point: &DVec3| {
        let along = axes.iter().map(|axis| axis.dot(*point));
        along.clone().map(|part| 2.0 * part).chain([1.0, along.map(|part| part * part).sum()]).collect()
    };
    let solution = least_squares(points.iter().map(row).collect(), axes.len() + 1).ok_or_else(too_flat)?;
    let centre: DVec3 = axes.iter().zip(&solution).map(|(&axis, part)| axis * *part).sum();
    Ok((centre, (solution[axes.len()] + centre.length_squared()).sqrt()))
}

fn too_flat() -> Fault {
    error::ERR_FIT_POINTS_IN_LINE.fault("the points are not spread widely enough to fit this shape")
}

/// Gives the root of the mean square, the largest error and its point's index.
fn give_errors(errors: &[f64], [rms, largest, index]: [Option<Ref<f32>>; 3]) {
    let worst = (0..errors.len()).max_by(|&a, &b| errors[a].total_cmp(&errors[b])).unwrap_or(0);
    give(rms, (errors.iter().map(|error| error * error).sum::<f64>() / errors.len() as f64).sqrt() as f32);
    give(largest, errors[worst] as f32);
    give(index, worst as f32 + 1.0);
}

#[expect(clippy::too_many_arguments, reason = "they are those of the instruction")]
fn fit_sphere(
    first: Ref<Pos>,
    length: i32,
    used: Option<Ref<f32>>,
    centre: Ref<Pos>,
    radius: Ref<f32>,
    rms: Option<Ref<f32>>,
    largest: Option<Ref<f32>>,
    index: Option<Ref<f32>>,
) -> Result<(), Fault> {
    let (points, mean) = centred(first, count("NumPoints", used, length as usize)?, 4)?;
    let (middle, size) = ball(&points, &DVec3::AXES)?;
    centre.set(pos(mean + middle));
    radius.set(size as f32);
    give_errors(
        &points.iter().map(|point| (point.distance(middle) - size).abs()).collect::<Vec<_>>(),
        [rms, largest, index],
    );
    Ok(())
}

/// The sum of the products of each point of `to` with its partner in `from`, transposed.
fn covariance(to: &[DVec3], from: &[DVec3]) -> DMat3 {
    to.iter().zip(from).map(|(&to, from)| DMat3::from_cols(to * from.x, to * from.y, to * from.z)).sum()
}

fn cofactors(matrix: DMat3) -> DMat3 {
    let DMat3 { x_axis, y_axis, z_axis } = matrix;
    DMat3::from_cols(y_axis.cross(z_axis), z_axis.cross(x_axis), x_axis.cross(y_axis))
}

fn norm(matrix: DMat3) -> f64 {
    matrix.to_cols_array().iter().map(|part| part * part).sum::<f64>().sqrt()
}

/// The direction in which the points spread least. It points to the side from which they run anticlockwise.
fn plane_normal(points: &[DVec3]) -> Result<DVec3, Fault> {
    let spread = covariance(points, points);
    // The cofactors have that direction as their strongest, and squaring them leaves no other.
    let mut strongest =
        Some(cofactors(spread)).filter(|&found| norm(found) > 1e-10 * norm(spread).powi(2)).ok_or_else(too_flat)?;
    for _ in 0..20 {
        strongest /= norm(strongest);
        strongest *= strongest;
    }
    let columns = [strongest.x_axis, strongest.y_axis, strongest.z_axis];
    let normal = columns.into_iter().max_by(|a, b| a.length().total_cmp(&b.length())).unwrap_or(DVec3::Z).normalize();
    let turning: DVec3 = points.windows(2).map(|pair| pair[0].cross(pair[1])).sum();
    Ok(if turning.dot(normal) < 0.0 { -normal } else { normal })
}

#[expect(clippy::too_many_arguments, reason = "they are those of the instruction")]
fn fit_circle(
    first: Ref<Pos>,
    length: i32,
    used: Option<Ref<f32>>,
    centre: Ref<Pos>,
    radius: Ref<f32>,
    normal: Ref<Pos>,
    rms: Option<Ref<f32>>,
    largest: Option<Ref<f32>>,
    index: Option<Ref<f32>>,
) -> Result<(), Fault> {
    let (points, mean) = centred(first, count("NumPoints", used, length as usize)?, 3)?;
    let axis = plane_normal(&points)?;
    let (middle, size) = ball(&points, &<[DVec3; 2]>::from(axis.any_orthonormal_pair()))?;
    centre.set(pos(mean + middle));
    radius.set(size as f32);
    normal.set(pos(axis));
    let error = |&point: &DVec3| libm::hypot((point - middle).reject_from(axis).length() - size, point.dot(axis));
    give_errors(&points.iter().map(error).collect::<Vec<_>>(), [rms, largest, index]);
    Ok(())
}

/// The pose that takes each point of `from` nearest to its partner in `to`.
fn fit_frame(
    to: Ref<Pos>,
    to_length: i32,
    from: Ref<Pos>,
    from_length: i32,
    used: i32,
    result: Ref<Pose>,
) -> Result<(), Fault> {
    let used = used.clamp(0, to_length.min(from_length)) as usize;
    let ((to, to_mean), (from, from_mean)) = (centred(to, used, 3)?, centred(from, used, 3)?);
    // Adding its cofactors keeps the rotation in a matrix, and evens out its stretch, also if the points are in a plane.
    let mut turn = covariance(&to, &from);
    if norm(cofactors(turn)) <= 1e-10 * norm(turn).powi(2) {
        return Err(error::ERR_FRAME.fault("the points lie in a line"));
    }
    for _ in 0..100 {
        turn = turn / norm(turn) + cofactors(turn) / norm(cofactors(turn));
    }
    let rotation = DQuat::from_mat3(&(turn * (3.0_f64.sqrt() / norm(turn)))).normalize();
    result.set(Pose::new(to_mean - rotation * from_mean, rotation));
    Ok(())
}
