//! What a block sweeps by name: a solver's constants, or parameters of the user's own.

use ksearch_core::Problem;

use super::source::{Field, Section};
use super::values::{Values, evaluation_order};
use crate::cell::{Axis, Given, Label, Name, Value};
use crate::error::Result;
use crate::expr::{self, Expr, Number};
use crate::summary::is_taken;

/// Each is a value, a list, a range or a formula. The lists make one combination of each choice.
pub struct Parameters<'a> {
    values: Vec<(Name, Values<'a>)>,
    /// Their places, each after those that it follows.
    order: Vec<usize>,
    /// The values of those that are not given.
    defaults: Vec<(&'static str, f64)>,
    /// The one that is found for each cell, which is not among them.
    tuned: Option<String>,
}

/// The entries of a block's `parameters`.
pub fn fields<'a>(block: &Section<'a>) -> Result<Vec<Field<'a>>> {
    let fields = block
        .read("parameters", Field::entries)?
        .unwrap_or_default();
    fields.iter().try_for_each(check_name)?;
    Ok(fields)
}

/// A parameter becomes a column and a variable, so its name must be free. It may share a constant's.
pub fn check_name(field: &Field) -> Result<()> {
    if !expr::can_name_a_variable(&field.key) || is_taken(&field.key) {
        return Err(field.error("this name is taken, or is not one word of letters, digits and _; choose another, such as `my_rate`"));
    }
    Ok(())
}

/// Refuses an unknown key of a block that runs a user's code, unless it is a slip for a `known` one.
pub fn refuse_bare(block: &Field, known: &[&str]) -> Result<()> {
    let entries = block.entries().unwrap_or_default();
    let words = entries
        .iter()
        .filter(|it| it.key == "command")
        .flat_map(Field::any_items);
    let command: String = words.filter_map(|word| word.text().ok()).collect();
    let has_function = entries.iter().any(|it| it.key == "function");
    let is_bare = |it: &&Field| {
        let is_new = has_function && crate::text::nearest(&it.key, known).is_none();
        !known.contains(&it.key.as_str())
            && (is_new || command.contains(&format!("{{{}}}", it.key)))
    };
    entries.iter().find(is_bare).map_or(Ok(()), |it| {
        Err(it.error(as_parameter(&it.key, !has_function)))
    })
}

pub fn as_parameter(key: &str, has_command: bool) -> String {
    let rest = if has_command {
        format!(", and put {{{key}}} in the command")
    } else {
        String::new()
    };
    format!("move it into `parameters`: write it as `parameters = {{ {key} = … }}`{rest}")
}

/// A boolean or a word, which no formula is taken for.
fn choices(field: &Field) -> Result<Option<Vec<Given>>> {
    let flag = |item: &Field| item.is_boolean().then(|| item.flag().map(Given::Flag));
    let Some(list) = field
        .entries()
        .unwrap_or_default()
        .into_iter()
        .find(|it| it.key == "choices")
    else {
        let flags: Option<Result<Vec<Given>>> = field.items()?.iter().map(flag).collect();
        return flags.transpose();
    };
    field.table(&["choices"])?;
    let choice = |item: &Field| match item.verbatim() {
        Ok(word) => {
            let is_plain = word
                .chars()
                .all(|it| it.is_alphanumeric() || "_-+./:".contains(it));
            match Value::of_field(word) {
                Some(Value::Text(_)) if is_plain => Ok(Given::Word(word.to_owned())),
                _ => Err(item.error(format!(
                    "{word:?} is no word; use letters, digits and _-+./: in a way that a \
                     table cannot take for a number, a boolean or NA"
                ))),
            }
        }
        Err(_) => flag(item).unwrap_or_else(|| item.number().map(Given::Number)),
    };
    list.each(choice).map(Some)
}

impl<'a> Parameters<'a> {
    /// Formulas may use the axes of the problem, each other, the `defaults` and the `tuned` one.
    /// Without `defaults` they are a user's own, and may be booleans and words.
    pub fn parse(
        fields: &[Field<'a>],
        defaults: Vec<(&'static str, f64)>,
        tuned: Option<&str>,
    ) -> Result<Self> {
        let mut names: Vec<&str> = defaults.iter().map(|it| it.0).collect();
        let are_own = names.is_empty();
        if are_own {
            names.extend(fields.iter().map(|field| field.key.as_str()).chain(tuned));
        }
        names.extend(Axis::of_problem().map(|axis| -> &str { axis.name() }));
        let read = |field: &Field<'a>| {
            let values = match choices(field)?.filter(|_| are_own) {
                Some(choices) => Values::of_choices(field, choices),
                None if are_own => Values::parse(field, &names)
                    .map_err(|error| hinting_at_words(field, &names, error))?,
                None => Values::parse(field, &names)?,
            };
            Ok((
                Name {
                    column: field.key.clone(),
                    argument: field.written_key().to_owned(),
                },
                values,
            ))
        };
        let values: Vec<_> = fields.iter().map(read).collect::<Result<_>>()?;
        let named: Vec<_> = values
            .iter()
            .map(|it| (it.0.column.as_str(), &it.1))
            .collect();
        Ok(Self {
            order: evaluation_order(&named)?,
            values,
            defaults,
            tuned: tuned.map(str::to_owned),
        })
    }

    /// The number of combinations.
    pub fn size(&self) -> f64 {
        self.values.iter().map(|it| it.1.len() as f64).product()
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.values.iter().map(|it| it.0.column.as_str())
    }

    /// Whether a formula of one of them has this variable.
    pub fn follow(&self, name: &str) -> bool {
        self.values.iter().any(|it| it.1.follows(name))
    }

    /// Whether they differ from point to point.
    pub fn follow_axes(&self) -> bool {
        Axis::of_problem().any(|axis| self.follow(axis.name()))
    }

    /// Which of its values the one at `place` takes in combination `index`. The last changes fastest.
    fn value_index(&self, place: usize, index: usize) -> usize {
        let stride: usize = self.values[place + 1..]
            .iter()
            .map(|it| it.1.len())
            .product();
        index / stride % self.values[place].1.len()
    }

    fn default_of(&self, name: &str) -> Option<f64> {
        self.defaults.iter().find(|it| it.0 == name).map(|it| it.1)
    }

    /// `label` with the values of combination `index`, which are the same at every point: those
    /// that are not at their default or, if `only_swept`, those that tell the combinations apart.
    pub fn label(&self, mut label: Label, index: usize, only_swept: bool) -> Result<Label> {
        for (place, (Name { column, .. }, values)) in self.values.iter().enumerate() {
            let index = self.value_index(place, index);
            let (shown, is_default) = match values.rule(index) {
                Some(rule) => (rule.compact_text(), false),
                None => {
                    let value = values.given(index, &|_| None)?.stored();
                    (
                        value.to_string(),
                        self.default_of(column)
                            .is_some_and(|it| Some(it) == value.real()),
                    )
                }
            };
            let is_listed = if only_swept {
                values.len() > 1
            } else {
                !is_default
            };
            if is_listed {
                label = label.with(column, &shown);
            }
        }
        Ok(label)
    }

    /// Those of combination `index` that depend on the tuned one, each after those that it follows.
    pub fn followers(&self, index: usize) -> Vec<(Name, Expr)> {
        let mut followers: Vec<(Name, Expr)> = Vec::new();
        for &place in &self.order {
            let (name, values) = &self.values[place];
            let is_late = |name: &str| {
                self.tuned.as_deref() == Some(name)
                    || followers.iter().any(|it| it.0.column == name)
            };
            let rule = values.rule(self.value_index(place, index));
            if let Some(rule) = rule.filter(|it| it.variables().any(is_late)) {
                followers.push((name.clone(), rule.clone()));
            }
        }
        followers
    }

    /// The rest of that combination as it is for `problem`, in the same order, each once `check` has
    /// taken it.
    pub fn at(
        &self,
        index: usize,
        problem: &Problem,
        mut check: impl FnMut(&Name, &Given) -> Result<(), ksearch_core::Error>,
    ) -> Result<Vec<(&Name, Given)>> {
        let (mut known, followers) = (Vec::<(&Name, Given)>::new(), self.followers(index));
        for &place in &self.order {
            let ((name, values), index) = (&self.values[place], self.value_index(place, index));
            if followers.iter().any(|it| it.0.column == name.column) {
                continue;
            }
            let value_of = |name: &str| match (
                Axis::named(name),
                known.iter().find(|it| it.0.column == name),
            ) {
                (Some(axis), _) => axis.value(problem, None),
                (None, Some(earlier)) => earlier.1.number(),
                (None, None) => self.default_of(name).map(Number::Real),
            };
            let given = values.given(index, &value_of)?;
            if let Err(cause) = check(name, &given) {
                return Err(values.entry(index, &value_of)?.error(problem, cause));
            }
            known.push((name, given));
        }
        Ok(known)
    }
}

/// A plain string that is no formula was probably meant as a word.
fn hinting_at_words(
    field: &Field,
    names: &[&str],
    error: crate::error::Error,
) -> crate::error::Error {
    let is_lone_word =
        |text: &&str| crate::text::is_word(text) && crate::text::nearest(text, names).is_none();
    match field
        .any_items()
        .iter()
        .filter_map(|it| it.verbatim().ok())
        .find(is_lone_word)
    {
        Some(word) => field.error(format!(
            "text in quotes is a formula, and `{word}` is no variable; write a word as \
                 {{ choices = [\"{word}\"] }}"
        )),
        None => error,
    }
}
