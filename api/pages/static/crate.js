// Keeps the format and the base in step, so that a typed size is never overridden by a preset.
const { format, length_mm: length, width_mm: width } = document.querySelector("form").elements;

format.addEventListener("change", () => {
  const base = format.selectedOptions[0].text.match(/(\d+) × (\d+)/);
  if (base) [, length.value, width.value] = base;
});
for (const size of [length, width]) size.addEventListener("input", () => (format.value = ""));
