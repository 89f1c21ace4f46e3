//! Property tests of the text form and of view construction: no input panics, and what is accepted is right.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use smalti::catalog::{self, Domain};
use smalti::{Engine, Filter, Image, ImageView, ImageViewMut, Layout, Shape};

use crate::support::*;

fn valid_value(domain: &Domain) -> BoxedStrategy<String> {
    let axes = |one: BoxedStrategy<String>| {
        prop_oneof![one.clone(), (one.clone(), one).prop_map(|(x, y)| format!("{x}x{y}"))].boxed()
    };
    match domain.clone() {
        Domain::Whole(range) => range.prop_map(|value| value.to_string()).boxed(),
        Domain::Real(range) => {
            prop_oneof![Just(*range.start()), Just(*range.end()), range].prop_map(|value| value.to_string()).boxed()
        }
        Domain::Odd(range) => range.prop_map(|value| (value | 1).to_string()).boxed(),
        Domain::OddAxes(range) => axes(valid_value(&Domain::Odd(range))),
        Domain::Weights { side, each } => {
            let weight = valid_value(&Domain::Real(each));
            let sizes = prop_oneof![20 => (1..5usize, 1..5usize), 1 => Just((side, 1)), 1 => Just((1, side))];
            let rows = move |(width, height)| vec(vec(weight.clone(), width).prop_map(|row| row.join(" ")), height);
            sizes.prop_flat_map(rows).prop_map(|rows| rows.join(";")).boxed()
        }
        Domain::Divisor(range) => (select(&["", "-"]), valid_value(&Domain::Real(range)))
            .prop_map(|(sign, size)| format!("{sign}{size}"))
            .boxed(),
        Domain::WholeAxes(range) => axes(valid_value(&Domain::Whole(range))),
        Domain::RealAxes(range) => axes(valid_value(&Domain::Real(range))),
        Domain::Word(words) => select(words).prop_map(str::to_owned).boxed(),
        Domain::Length { pixels, percent } => {
            let percent = valid_value(&Domain::Real(percent)).prop_map(|value| value + "%");
            prop_oneof![valid_value(&Domain::Whole(pixels)), percent].boxed()
        }
        other => panic!("no values for {other:?}"),
    }
}

fn doubtful_value(domain: &Domain) -> BoxedStrategy<String> {
    let odd = [
        "", "-0", "+1", "1e-320", "1e400", "nan", "-inf", "0x10", "x", "1x", "1x2x3", "%", "5 %", "-0%", "٣", "sum",
        ";", "1;", "1 2;3",
    ];
    let numbers = prop_oneof![any::<i128>().prop_map(|n| n.to_string()), any::<f64>().prop_map(|n| format!("{n:e}"))];
    prop_oneof![4 => valid_value(domain), 2 => select(odd.to_vec()).prop_map(str::to_owned), 1 => numbers].boxed()
}

/// Any filter with some of its keys in any order, but not both of two that exclude each other.
fn text(value: fn(&Domain) -> BoxedStrategy<String>) -> impl Strategy<Value = String> {
    (0..catalog::filters().len()).prop_flat_map(move |index| {
        let info = &catalog::filters()[index];
        let setting = |key: &'static catalog::KeyInfo| {
            proptest::option::of(value(key.domain()).prop_map(|value| format!("{}={value}", key.name())))
        };
        info.keys().iter().map(setting).collect::<Vec<_>>().prop_shuffle().prop_map(|settings| {
            let mut settings: Vec<_> = settings.into_iter().flatten().collect();
            let is_exclusive =
                |setting: &String| info.exclusive_keys().iter().flatten().any(|key| setting.starts_with(key));
            let mut is_first = true;
            settings.retain(|setting| !is_exclusive(setting) || std::mem::take(&mut is_first));
            format!("{}{}{}", info.name(), if settings.is_empty() { "" } else { ":" }, settings.join(","))
        })
    })
}

/// Mostly small, sometimes near a limit.
fn size() -> impl Strategy<Value = usize> {
    let limits = vec![Shape::MAX_SIDE, Shape::MAX_SIDE + 1, usize::MAX / 4, usize::MAX / 2, usize::MAX - 1, usize::MAX];
    prop_oneof![8 => 0..6usize, 3 => 0..40usize, 1 => select(limits), 1 => any::<usize>()]
}

/// Text is refused with a message, or means a filter that runs and whose canonical text means the same.
fn is_refused_or_round_trips(text: &str) {
    match text.parse::<Filter>() {
        Err(error) => assert!(!error.to_string().is_empty()),
        Ok(parsed) => {
            let again = filter(&parsed.to_string());
            assert_eq!((&again, again.to_string()), (&parsed, parsed.to_string()));
            let mut image = noise::<u8>(Shape::new(3, 2, Layout::GrayAlpha));
            assert_eq!(Engine::new().apply_in_place(&parsed, &mut image.view_mut()), Ok(()));
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 3000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn valid_text_is_accepted_and_round_trips(text in text(valid_value)) {
        prop_assert!(text.parse::<Filter>().is_ok());
        is_refused_or_round_trips(&text);
    }

    #[test]
    fn letter_case_spaces_and_underscores_do_not_matter(text in text(valid_value)) {
        let loose = text.replace("fast-", "fast_").replace("-box", "_box").replace(':', " : ").replace('=', " = ").replace(',', " , ");
        prop_assert_eq!(format!(" {} ", loose.to_uppercase()).parse(), Ok(filter(&text)));
    }

    #[test]
    fn the_first_value_may_leave_out_its_key(text in text(valid_value)) {
        let parsed = filter(&text);
        let key = format!(":{}=", parsed.info().keys()[0].name());
        prop_assert_eq!(text.replace(&key, ":").parse(), Ok(parsed));
    }

    #[test]
    fn doubtful_values_never_panic(text in text(doubtful_value)) {
        is_refused_or_round_trips(&text);
    }

    #[test]
    fn damaged_text_never_panics(text in text(valid_value), at: usize, cut in 0..4usize, insert in "[:=,;x%. _-]{0,2}|\\PC") {
        let at = at % (text.len() + 1);
        is_refused_or_round_trips(&format!("{}{insert}{}", &text[..at], &text[(at + cut).min(text.len())..]));
    }

    #[test]
    fn any_text_never_panics(text: String) {
        is_refused_or_round_trips(&text);
    }

    #[test]
    fn a_view_exists_exactly_where_its_rows_fit(
        (width, height, padding) in (size(), size(), size()),
        layout in select(Layout::ALL),
        len in 0..300u16,
        stride_is_raw: bool,
    ) {
        let (shape, mut samples) = (Shape::new(width, height, layout), Vec::from_iter(0..len));
        let stride = if stride_is_raw { padding } else { shape.row_len().saturating_add(padding) };
        let row_len = width as u128 * layout.channels() as u128;
        let fits = width.max(height) <= Shape::MAX_SIDE
            && stride as u128 >= row_len
            && (shape.is_empty() || (height as u128 - 1) * stride as u128 + row_len <= len.into());

        let view = ImageView::with_stride(&samples, shape, stride);
        prop_assert_eq!(view.is_ok(), fits);
        for (y, row) in view.iter().flat_map(ImageView::rows).enumerate() {
            prop_assert_eq!((usize::from(row[0]), row.len()), (y * stride, shape.row_len()));
        }
        let view = ImageViewMut::with_stride(&mut samples, shape, stride);
        prop_assert_eq!(view.is_ok(), fits);
        if let Ok(mut view) = view {
            prop_assert_eq!(as_if_large(&Engine::new()).apply_in_place(&filter("box"), &mut view), Ok(()));
        }
        let is_exact = width.max(height) <= Shape::MAX_SIDE && row_len * height as u128 == len.into();
        prop_assert_eq!(Image::from_vec(samples, shape).is_ok(), is_exact);
    }

    #[test]
    fn a_crop_exists_exactly_where_it_lies_inside((x, y, width, height) in (size(), size(), size(), size())) {
        let image = draw::<u8>(Shape::new(9, 7, Layout::Rgb), |x, y, _| (10 * y + x) as u32);
        let crop = image.view().crop(x, y, width, height);
        prop_assert_eq!(crop.is_ok(), x.saturating_add(width) <= 9 && y.saturating_add(height) <= 7);
        for (row, samples) in crop.iter().flat_map(ImageView::rows).enumerate() {
            prop_assert_eq!((usize::from(samples[0]), samples.len()), (10 * (y + row) + x, 3 * width));
        }
    }
}
