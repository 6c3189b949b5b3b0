#let data = json(bytes(sys.inputs.data))
#let (green, muted, rule, red) = (rgb("#1d3b2f"), rgb("#5a564e"), rgb("#c4c8c0"), rgb("#9c1c1c"))
#let title = "Documento electrónico de control administrativo (DeCA)"

#set document(title: title + " " + data.number)
#set text(lang: "es", size: 10.5pt, hyphenate: false)
#set par(leading: 0.55em, spacing: 0.8em)
#set page(
  paper: "a4",
  margin: (x: 18mm, top: 16mm, bottom: 24mm),
  footer: context {
    set text(size: 7.5pt, fill: muted)
    line(length: 100%, stroke: 0.4pt + rule)
    grid(
      columns: (1fr, auto), column-gutter: 8mm,
      [Generado con Cerna según la Orden FOM/2861/2012 y la Resolución de 5 de junio de 2026 (BOE-A-2026-12784).
        Ninguna autoridad ha revisado este modelo. No requiere firma, y las anotaciones a mano no cuentan.],
      [#data.number · #here().page() / #counter(page).final().first()],
    )
  },
)
#show heading: set text(fill: green)
#show heading.where(level: 1): set text(size: 18pt)
#show heading.where(level: 2): set text(size: 12pt)
#show heading.where(level: 2): set block(above: 1.2em, below: 0.5em)
#show heading.where(level: 3): set text(size: 10.5pt)
#set table(stroke: (_, _) => (top: 0.4pt + rule), inset: (x: 0pt, y: 1.5mm), column-gutter: 0pt)
#show table.cell: pad.with(right: 3mm)

// A very long word may break anywhere, so that it stays in its column.
#let wrapped(value) = {
  show regex("\S{22,}"): word => word.text.clusters().map(box).join()
  value
}
#let label(name) = text(fill: muted, size: 9.5pt, name)
#let facts(pairs) = table(
  columns: (66mm, 1fr), ..pairs.map(((name, value)) => (label(name), wrapped(value))).flatten(),
)

#grid(
  columns: (1fr, 46mm), column-gutter: 6mm,
  [
    = #title
    Transporte público de mercancías por carretera#if data.is_delivery_note [ · Albarán de entrega]

    #if data.cancelled { text(fill: red, size: 15pt, weight: "bold")[ANULADO: este documento ya no es válido] }

    N.º #strong(data.number) \
    Creado: #data.created (hora peninsular)
    #if data.modified != none [\ Modificado: #data.modified. Véanse las modificaciones al final.]

    #label[Descarga directa hasta el #data.open_until:] \
    #text(font: "DejaVu Sans Mono", size: 7pt, data.url)
  ],
  image(bytes(data.qr), format: "svg", width: 46mm, alt: "Código QR con la dirección de este documento"),
)

#for section in data.sections {
  heading(level: 2, section.title)
  facts(section.facts)
}

#if data.lots.len() > 0 {
  heading(level: 2, if data.is_delivery_note [Albarán de entrega] else [Lotes])
  table(
    columns: (1fr, 1.6fr, 1.6fr, auto), align: (left, left, left, right),
    table.header(..("Lote o paquete", "Producto y especie", "Piezas y medidas", "Volumen").map(label)),
    ..data.lots.flatten().map(wrapped),
    ..if data.total != none and data.lots.len() > 1 { (strong[Total], [], [], strong(data.total)) },
  )
  let listed(codes) = if codes.len() > 0 { codes.join("; ") } else { "No constan" }
  facts((
    ("Certificados forestales y de cadena de custodia", listed(data.certificates)),
    ("Referencias de diligencia debida", listed(data.due_diligence)),
  ))
}

#if data.changes.len() > 0 {
  heading(level: 2)[Modificaciones]
  for change in data.changes {
    heading(level: 3)[#change.when · #wrapped(change.author)]
    block(sticky: true)[Motivo: #wrapped(change.reason)]
    table(
      columns: (1.2fr, 1fr, 1fr),
      table.header(..("Dato", "Anterior: YA NO ES VÁLIDO", "Nuevo").map(label)),
      ..change.rows.map(((name, old, new)) => (
        name,
        if old == none [No constaba] else { text(fill: red, strike(wrapped(old))) },
        if new == none [Se suprime] else { wrapped(new) },
      )).flatten(),
    )
  }
}
