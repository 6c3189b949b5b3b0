#let data = json(bytes(sys.inputs.data))
#let words = data.words
#let (green, muted, rule, wash) = (rgb("#1d3b2f"), rgb("#5a564e"), rgb("#c4c8c0"), rgb("#eef2ec"))
#let tones = (
  good: (rgb("#1e5b3c"), rgb("#e6f1e7")),
  warning: (rgb("#6f4700"), rgb("#fcf3dc")),
  bad: (rgb("#9c1c1c"), rgb("#fce8e4")),
)
// A table or a row stays on one page unless it is longer than this: what cannot break would run off the page.
#let (most-rows-kept-together, most-letters-kept-together) = (12, 900)
#let letters(values) = values.map(value => if type(value) == str { value.len() } else { 0 }).sum(default: 0)

#let mono(size: 0.82em, body) = text(font: "DejaVu Sans Mono", size: size, body)

// Only a word wider than its column is broken, and with no character added, so that it can still be copied.
// A lot's name is not broken at its hyphens, and is first set smaller to fit.
#let least-name-scale = 0.72
#let wrapped(value, whole: word => word) = if value.contains(regex("\S{11}")) {
  layout(room => {
    show regex("\S{11,}"): word => context {
      let fit = room.width / (measure(word).width + 0.01pt)
      if fit >= least-name-scale and word.text.contains(regex("\w-\w")) {
        box(text(size: calc.min(1, fit) * 1em, word))
      } else if fit < 1 { word.text.clusters().map(box).join() } else { whole(word) }
    }
    value
  })
} else { value }

#let shown(value) = if value == none {
  text(fill: muted, style: "italic", words.not_stated)
} else if type(value) == dictionary { mono(wrapped(value.code)) } else { wrapped(value) }

#let shortened(value, most) = {
  let letters = value.clusters()
  if letters.len() > most { letters.slice(0, most).join() + "…" } else { value }
}

#let (year, month, day) = data.date
#set document(title: data.title + " · " + data.subject, date: datetime(year: year, month: month, day: day))
#set text(lang: data.language, size: 10pt, hyphenate: false)
#set par(leading: 0.55em, spacing: 0.9em)
#set page(
  paper: "a4",
  margin: (x: 20mm, top: 18mm, bottom: 19mm),
  header: context if here().page() > 1 {
    set text(size: 8pt, fill: muted)
    grid(columns: (auto, 1fr), column-gutter: 6mm, align: (left, right), data.title, shortened(data.subject, 50))
  },
  footer: context {
    set text(size: 7.5pt, fill: muted)
    line(length: 100%, stroke: 0.4pt + rule)
    v(-1.2mm)
    grid(
      columns: (1fr, auto), column-gutter: 6mm, wrapped(data.footer),
      [#if data.is_draft [#strong(upper(words.draft)) · ]#words.page #here().page() / #counter(page).final().first()],
    )
  },
  background: if data.is_draft { rotate(-50deg, text(size: 92pt, fill: luma(238), weight: "bold", upper(words.draft))) },
)
#show heading: set text(fill: green)
#show heading.where(level: 1): set text(size: 21pt)
#show heading.where(level: 2): set text(size: 12.5pt)
#show heading.where(level: 2): set block(above: 1.5em, below: 0.7em)
#show heading.where(level: 3): set text(size: 10.5pt)
#show heading.where(level: 3): set block(above: 1.3em, below: 0.6em)
#set table(inset: (x: 5pt, y: 3.9pt), stroke: (_, _) => (bottom: 0.4pt + rule))

#let listing(part) = {
  set text(size: if part.header.len() > 5 { 8.3pt } else { 9.5pt })
  let bold = part.strong.map(place => calc.rem-euclid(place, part.rows.len()))
  let rows = part.rows.enumerate().map(((place, row)) => row.map(value => {
    let body = if place in bold { strong(shown(value)) } else { shown(value) }
    table.cell(breakable: letters(row) > most-letters-kept-together, body)
  }))
  let is-long = rows.len() > most-rows-kept-together or letters(part.rows.flatten()) > most-letters-kept-together
  block(breakable: is-long, table(
    columns: part.widths.map(width => width * 1fr),
    align: (column, row) => (if part.right.at(column) { right } else { left }) + (if row == 0 { bottom } else { top }),
    fill: (_, row) => if row == 0 { wash },
    stroke: (_, row) => (bottom: if row == 0 { 0.7pt + green } else { 0.4pt + rule }),
    table.header(..part.header.map(title => text(fill: green, weight: "bold", size: 0.92em, title))),
    ..rows.flatten(),
  ))
}

#let notice(part) = {
  let (ink, paper) = tones.at(part.tone)
  block(width: 100%, fill: paper, stroke: (left: 2.5pt + ink), inset: (x: 9pt, y: 7pt), breakable: false,
    text(fill: ink, wrapped(part.text)))
}

#let highlights(part) = block(above: 1.3em, below: 1.3em, grid(
  columns: (1fr,) * part.items.len(), inset: (x: 6pt, y: 9pt), align: center + top, stroke: 0.5pt + rule,
  ..part.items.map(((label, value)) => stack(spacing: 7pt,
    text(size: 16pt, weight: "bold", fill: green, shown(value)), text(size: 8.5pt, fill: muted, label))),
))

#let declaration(part) = block(breakable: false, {
  par(justify: true, leading: 0.9em, part.text)
  v(13mm)
  grid(columns: (1fr, 1fr), column-gutter: 14mm,
    ..part.lines.map(label => block(width: 100%, stroke: (top: 0.5pt), inset: (top: 4pt), text(size: 9pt, label))))
})

#pdf.attach("checkpoint.txt", bytes(data.note_bytes), mime-type: "text/plain", description: words.at("source.attachment"))

#grid(
  columns: (1fr, 30mm), column-gutter: 6mm, align: horizon,
  {
    text(size: 8.5pt, fill: muted, tracking: 0.4pt, upper(words.methodology) + " · " + upper(data.basis))
    heading(level: 1, data.title)
    block(above: 0.9em, text(size: if data.subject.len() > 90 { 11pt } else { 14pt }, wrapped(data.subject)))
  },
  image(bytes(data.qr), format: "svg", width: 100%, alt: "QR: " + data.url),
)
#block(above: 3mm, width: 100%, stroke: (top: 1.4pt + green), inset: (top: 6pt), text(size: 9pt, words.legal_registry))

// The last section stays with the checkpoint, which would otherwise often have a page to itself.
#let closing = data.blocks.enumerate().filter(((_, part)) => part.kind == "heading").last().first()
#for (place, part) in data.blocks.enumerate() {
  set block(sticky: true) if place > closing
  if part.kind == "heading" {
    heading(level: part.level, if part.label == "" { part.text } else { part.label + " " + part.text })
  } else if part.kind == "paragraph" {
    block(shown(part.text))
  } else if part.kind == "remark" {
    block(above: 0.8em, text(size: 8.8pt, fill: muted, wrapped(part.text)))
  } else {
    (table: listing, notice: notice, highlights: highlights, declaration: declaration).at(part.kind)(part)
  }
}

#block(above: 1.5em, width: 100%, stroke: 0.5pt + rule, inset: 8pt, breakable: data.note.len() > 2000, {
  set text(size: 8.3pt)
  set par(spacing: 0.75em)
  show heading.where(level: 2): set text(size: 10pt)
  heading(level: 2, words.at("source.title"))
  block(wrapped(data.footer + "."))
  grid(columns: (36mm, 1fr), row-gutter: 4pt, ..data.source.map(((label, value)) => (label, shown(value))).flatten())
  block(width: 100%, fill: wash, inset: 5pt, mono(size: 6.6pt, wrapped(data.note.trim(), whole: box)))
  par(text(fill: muted, words.at("source.check")))
})
