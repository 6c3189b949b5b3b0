#let data = json(bytes(sys.inputs.data))
#let green = rgb("#24483a")
#set document(title: data.title)
#set text(lang: data.language, size: 9.2pt)
#set page(paper: "a4", margin: (x: 20mm, top: 16mm, bottom: 18mm), footer: text(size: 7.5pt, data.made_from))
#set par(spacing: 0.8em)
#show heading: set text(fill: green)
#show heading.where(level: 1): set text(size: 19pt)
#show heading.where(level: 2): set text(size: 12pt)
#set table(inset: (x: 5pt, y: 3.6pt), stroke: (_, y) => (bottom: if y == 0 { 0.8pt + green } else { 0.3pt + luma(200) }))

#grid(
  columns: (1fr, 26mm), column-gutter: 6mm, align: horizon,
  [#heading(level: 1, data.title) #v(2mm) #data.subject],
  image(bytes(data.qr), format: "svg", width: 100%, alt: "QR: " + data.url),
)

#let bar(share, label) = [#box(pdf.artifact(rect(width: float(share) * 32mm, height: 6pt, fill: green))) #box(width: 13mm, label)]

#for section in data.sections {
  heading(level: 2, section.title)
  if section.rows.len() > 0 {
    let rows = section.rows
    if "ends_in_total" in section { rows.last() = rows.last().map(strong) }
    if "bars" in section { rows = rows.zip(section.bars).map(((row, share)) => (..row.slice(0, -1), bar(share, row.last()))) }
    table(
      columns: (1fr, ..(auto,) * (section.header.len() - 1)),
      align: (column, _) => if column == 0 { left } else { right },
      table.header(..section.header.map(strong)),
      ..rows.flatten(),
    )
  }
  for remark in section.remarks { par(remark) }
}
