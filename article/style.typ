// How the article looks. Its text is in article.typ.

#let article(title: none, subtitle: none, abstract: none, body) = {
  set document(title: title, date: none) // without a date, the same text gives the same bytes
  set page(paper: "a4", margin: (x: 2.4cm, y: 2.3cm), numbering: "1")
  set text(font: "Libertinus Serif", size: 10.5pt, lang: "en", region: "gb")
  set par(justify: true, leading: 0.58em, spacing: 0.95em)
  set heading(numbering: "1")
  show heading: set text(size: 12pt)
  show heading: set block(above: 1.4em, below: 0.8em)
  show link: set text(fill: rgb("#005a8c"))
  show figure.caption: set text(size: 9.5pt)
  show figure.caption: set align(left)
  show figure.where(kind: table): set figure.caption(position: top)
  set table(stroke: none, inset: (x: 5pt, y: 3pt), align: left)
  show table: set text(size: 9.5pt)
  show table: set par(justify: false)
  show table.cell.where(y: 0): strong

  block(below: 0.9em, text(size: 19pt, weight: "bold", hyphenate: false, par(justify: false, title)))
  block(below: 1.2em, subtitle)
  block(fill: luma(245), inset: 10pt, width: 100%, abstract)
  body
}

// A table with a line above and below its heading, and one at its foot.
#let ruled(columns, heading, rows) = table(
  columns: columns,
  table.hline(stroke: 0.7pt),
  table.header(..heading),
  table.hline(stroke: 0.4pt),
  ..rows.flatten(),
  table.hline(stroke: 0.7pt),
)
