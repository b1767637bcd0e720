//! Chooses the form to split on when a point is not whole. Any form would be sound.
//!
//! Splitting on single variables never ends on `2x = 2y + 1`. So the constraints that hold the point
//! are brought to Hermite form, whose coordinates show why they have no integer solution (Dillig,
//! Dillig and Aiken, "Cuts from proofs").

use super::{Form, Stop, mul_add};

/// A form that is not whole at `point` over `denominator`, which is itself not whole.
pub fn fractional_form<'f>(
    tight: impl Iterator<Item = &'f Form>,
    point: &[i128],
    denominator: i128,
    steps: &mut u64,
) -> Result<Form, Stop> {
    let count = point.len();
    let dense = |form: &Form| {
        let mut row = vec![0; count];
        form.iter().for_each(|(variable, factor)| row[*variable] = *factor);
        row
    };
    let mut rows: Vec<Vec<i128>> = tight.map(dense).collect();
    // Each coordinate in the variables, and its value.
    let mut axes: Vec<Vec<i128>> = (0..count).map(|it| dense(&vec![(it, 1)])).collect();
    let (mut values, mut free) = (point.to_vec(), Vec::from_iter(0..count));
    let sparse = |axis: &[i128]| -> Form {
        let sign = axis.iter().find(|it| **it != 0).map_or(1, |it| it.signum());
        axis.iter().map(|it| it * sign).enumerate().filter(|it| it.1 != 0).collect()
    };
    for first in 0..rows.len() {
        // Euclid's algorithm on the columns, until the row has one free coordinate left.
        loop {
            let mut used: Vec<usize> =
                free.iter().copied().filter(|it| rows[first][*it] != 0).collect();
            used.sort_by_key(|it| rows[first][*it].abs());
            let Some((&least, others)) = used.split_first() else { break };
            if others.is_empty() {
                if values[least] % denominator != 0 {
                    return Ok(sparse(&axes[least]));
                }
                free.retain(|it| *it != least);
                break;
            }
            for &other in others {
                let times = rows[first][other] / rows[first][least];
                *steps += (count + rows.len() - first) as u64;
                for row in &mut rows[first..] {
                    row[other] = mul_add(-times, row[least], row[other])?;
                }
                let sums =
                    axes[least].iter().zip(&axes[other]).map(|(a, b)| mul_add(times, *b, *a));
                axes[least] = sums.collect::<Result<_, _>>()?;
                values[least] = mul_add(times, values[other], values[least])?;
            }
        }
    }
    let axis = free.into_iter().find(|it| values[*it] % denominator != 0).ok_or(Stop::GaveUp)?;
    Ok(sparse(&axes[axis]))
}
