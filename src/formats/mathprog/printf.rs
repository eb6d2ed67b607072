//! The formats of `printf`, which are those of C.
//!
//! The flag `#` is accepted and ignored.

/// The most that a field's width or precision may be.
const WIDEST: usize = 1000;

/// A value to be printed: as text, and as a number if it is one.
pub struct Argument {
    pub text: String,
    pub number: Option<f64>,
}

/// The digits and the exponent of `%e`.
fn scientific(number: f64, decimals: usize) -> (String, i32) {
    let text = format!("{number:.decimals$e}");
    let (digits, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    (digits.to_owned(), exponent.parse().unwrap_or(0))
}

/// As `%g` with so many digits.
pub fn general(number: f64, digits: usize) -> String {
    let trimmed = |text: String| {
        if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.').to_owned() } else { text }
    };
    match scientific(number, digits.max(1) - 1) {
        (_, exponent) if (-4..digits.max(1) as i32).contains(&exponent) => {
            trimmed(format!("{number:.*}", (digits.max(1) as i32 - 1 - exponent) as usize))
        }
        (digits, exponent) => format!("{}e{exponent:+03}", trimmed(digits)),
    }
}

/// `options` is what stands between the percent sign and the `letter`.
fn field(options: &str, letter: char, argument: &Argument) -> Result<String, String> {
    let sizes = options.trim_start_matches(['-', '+', ' ', '#', '0']);
    let flags = &options[..options.len() - sizes.len()];
    let size =
        |text: &str| if text.is_empty() { Some(0) } else { text.parse().ok().filter(|&size| size <= WIDEST) };
    let (width, precision) =
        sizes.split_once('.').map_or((sizes, None), |(width, precision)| (width, Some(precision)));
    let unknown = || format!("has `%{options}{letter}`, which is no format");
    let (width, precision) =
        (size(width).ok_or_else(unknown)?, precision.map(|text| size(text).ok_or_else(unknown)).transpose()?);
    let decimals = precision.unwrap_or(6);
    let (mut sign, mut body) = ("", String::new());
    if letter == 's' {
        body.extend(argument.text.chars().take(precision.unwrap_or(usize::MAX)));
    } else {
        let number = argument
            .number
            .ok_or_else(|| format!("has `%{letter}` for {}, which is no number", argument.text))?;
        let number = if "di".contains(letter) { (number + 0.5).floor() } else { number };
        let size = number.abs();
        sign = if number < 0.0 {
            "-"
        } else {
            ["+", " ", ""].into_iter().find(|flag| flags.contains(flag)).unwrap_or("")
        };
        body = match letter {
            _ if size.is_infinite() => "inf".to_owned(),
            'd' | 'i' => format!("{size:0digits$.0}", digits = precision.unwrap_or(1)),
            'f' | 'F' => format!("{size:.decimals$}"),
            'e' | 'E' => {
                let (digits, exponent) = scientific(size, decimals);
                format!("{digits}e{exponent:+03}")
            }
            'g' | 'G' => general(size, decimals),
            _ => return Err(unknown()),
        };
        body = if letter.is_uppercase() { body.to_uppercase() } else { body };
    }
    let padding = width.saturating_sub(sign.len() + body.chars().count());
    Ok(match () {
        () if flags.contains('-') => format!("{sign}{body}{}", " ".repeat(padding)),
        () if flags.contains('0') && letter != 's' => format!("{sign}{}{body}", "0".repeat(padding)),
        () => format!("{}{sign}{body}", " ".repeat(padding)),
    })
}

/// It ends where the arguments do. The error ends a sentence about the format.
pub fn printf(format: &str, arguments: &[Argument]) -> Result<String, String> {
    let (mut printed, mut letters, mut arguments) =
        (String::new(), format.chars().peekable(), arguments.iter());
    while let Some(letter) = letters.next() {
        match letter {
            '\\' => printed.extend(letters.next().map(|next| {
                if next == 'n' {
                    '\n'
                } else if next == 't' {
                    '\t'
                } else {
                    next
                }
            })),
            '%' if letters.next_if_eq(&'%').is_some() => printed.push('%'),
            '%' => {
                let options: String =
                    std::iter::from_fn(|| letters.next_if(|next| "-+ #.0123456789".contains(*next)))
                        .collect();
                let Some(argument) = arguments.next() else { break };
                printed += &field(&options, letters.next().unwrap_or(' '), argument)?;
            }
            _ => printed.push(letter),
        }
    }
    Ok(printed)
}
