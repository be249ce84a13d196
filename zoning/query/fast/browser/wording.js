// Texts in two languages, filled in as Python does.

// A text is a string, or a pair [English, Chinese].
export const inLanguage = (text, lang) =>
  Array.isArray(text) ? text[lang === "zh" ? 1 : 0] : text;

// As zoning.i18n.rounded: a half rounds up, however binary arithmetic has left it.
export function fixed(number, digits) {
  const value = number * (1 + 1e-12);
  // Should the nudge itself land on a tie, Python goes to the even digit, and toFixed up.
  const exact = value.toFixed(digits + 30);
  const isTieDown = /[02468]\.?50{29}$/.test(exact);
  return isTieDown ? exact.slice(0, -30).replace(/\.$/, "") : value.toFixed(digits);
}

// As Python's joined.
export const joined = (texts, separator) =>
  ["en", "zh"].map((lang) =>
    texts.map((text) => inLanguage(text, lang)).join(inLanguage(separator, lang)),
  );

// As Python's Text.fill, for {name} and {name:.3f}.
export function fill(pair, values) {
  return ["en", "zh"].map((lang) =>
    inLanguage(pair, lang).replace(/\{(\w+)(?::\.(\d)f)?\}/g, (field, name, digits) => {
      if (!(name in values)) return field;
      return digits ? fixed(values[name], Number(digits)) : inLanguage(values[name], lang);
    }),
  );
}
