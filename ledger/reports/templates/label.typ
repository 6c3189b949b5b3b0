#let data = json(bytes(sys.inputs.data))
#let words = data.words
#set document(title: words.title)
#set text(lang: data.language, size: 11pt)
#set par(leading: 0.45em, spacing: 0pt)

// Shrinks text until it fits its box, so that a long name never pushes the code off the label.
#let fitted(value, height, size, ..style) = block(height: height, width: 100%, layout(room => {
  let breakable = if value.clusters().len() > 20 and not value.contains(" ") { value.clusters().join("\u{200b}") } else { value }
  let size = size
  let widest(size) = calc.max(..breakable.split(regex("[ \u{200b}]")).map(word => measure(text(size: size, ..style, word)).width))
  while size > 4pt and (
    widest(size) > room.width or measure(text(size: size, ..style, breakable), width: room.width).height > height
  ) { size *= 0.92 }
  block(height: height, width: 100%, align(horizon, text(size: size, ..style, breakable)))
}))

#let caption(word) = text(size: 7.5pt, tracking: 0.6pt, upper(word))
#let qr(label, width) = image(bytes(label.qr), format: "svg", width: width, alt: "QR: " + label.url)
#let code(label, size) = text(font: "DejaVu Sans Mono", weight: "bold", size: size, {
  label.code
  if label.token != "" { text(size: 0.6em, weight: "regular", " " + label.token) }
})

#let facts(label, height, size) = grid(
  columns: (19mm, 1fr), align: horizon + left, row-gutter: 1mm,
  caption(words.product), fitted(label.product, height, size),
  caption(words.species), fitted(label.species, height, size, style: "italic"),
  caption(words.volume), fitted(label.volume, height, size, weight: "bold"),
)

// A pack's measures, each under its caption, in rows of three.
#let measures(label, height, size) = grid(
  columns: (0.75fr, 1.45fr, 1.1fr), column-gutter: 1.5mm, row-gutter: height / 4,
  ..("pieces", "section", "length", "moisture", "date", "volume").map(name => stack(
    spacing: 0.6mm, text(size: size * 0.5, upper(words.at(name))), fitted(label.at(name), height, size, weight: "bold"),
  )),
)
#let kind(label, height, size) = fitted(label.product + " · " + label.species, height, size)
#let certificate(label, height, size) = fitted(words.certificate + ": " + label.certificate, height, size)

#let pack-roll(label) = stack(
  spacing: 1.6mm,
  fitted(label.maker, 6mm, 13pt), line(length: 100%, stroke: 1.2pt), fitted(label.lot, 13mm, 36pt, weight: "bold"),
  kind(label, 7.5mm, 12pt), 1mm, measures(label, 6mm, 15pt), certificate(label, 8mm, 10pt),
  line(length: 100%, stroke: 0.4pt),
  align(center, qr(label, 54mm)), align(center, code(label, 14pt)), 1mm,
  align(center, fitted(words.scan + " · " + label.site, 6mm, 9.5pt)),
)

#let pack-facts(label) = stack(
  spacing: 1mm, kind(label, 5.5mm, 8.5pt), measures(label, 4mm, 10pt), certificate(label, 6mm, 7pt),
)

#let roll(label) = if "pieces" in label { pack-roll(label) } else { stack(
  spacing: 1.6mm,
  fitted(label.maker, 6mm, 13pt), line(length: 100%, stroke: 1.2pt), 3mm, caption(words.lot),
  fitted(label.lot, 13mm, 36pt, weight: "bold"), facts(label, 7.5mm, 14pt), line(length: 100%, stroke: 0.4pt),
  align(center, qr(label, 63mm)), align(center, code(label, 14pt)), 2.5mm,
  align(center, fitted(words.scan + " · " + label.site, 6mm, 9.5pt)),
) }

#let sticker(label) = pad(6mm, stack(
  spacing: 1.4mm,
  grid(
    columns: (1fr, 42mm), column-gutter: 1mm,
    stack(spacing: 1.4mm, fitted(label.maker, 6mm, 10pt), line(length: 100%, stroke: 1pt),
      ..if "pieces" in label {
        (fitted(label.lot, 8mm, 22pt, weight: "bold"), pack-facts(label))
      } else {
        (fitted(label.lot, 11mm, 24pt, weight: "bold"), facts(label, 7.5mm, 10.5pt))
      }),
    align(horizon, qr(label, 42mm)),
  ),
  2.5mm, align(center, code(label, 14pt)), 2mm, align(center, fitted(words.scan + " · " + label.site, 5mm, 8.5pt)),
))

#if data.layout == "roll" {
  set page(width: 100mm, height: 150mm, margin: 6mm, fill: white)
  data.labels.map(roll).join(pagebreak())
} else {
  set page(paper: "a4", margin: 0mm, fill: white)
  grid(columns: (105mm, 105mm), rows: 74mm, ..data.labels.map(sticker))
}
