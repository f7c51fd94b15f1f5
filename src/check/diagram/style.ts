/** The colours of the HTML review and of the board. */
export const PALETTE = `
:root { color-scheme: light dark; --dim: #5c6470; --line: #8884; --green: #1a7f37; --yellow: #9a6700; --red: #cf222e; --purple: #8250df; --blue: #0969da }
@media (prefers-color-scheme: dark) { :root { --dim: #9aa4b2; --green: #4ac26b; --yellow: #e3b341; --red: #ff7b72; --purple: #c297ff; --blue: #6cb6ff } }
`;

export const DIAGRAM_STYLE = `
.diagram { margin: 1rem 0 } .diagram .canvas { overflow-x: auto } .diagram .canvas > svg { display: block }
@media (min-width: 900px) { .diagram .canvas > svg { max-width: 100%; height: auto } }
.diagram text { fill: CanvasText; font-size: 11px } .diagram .end { text-anchor: end } .diagram .middle { text-anchor: middle }
.diagram .name { font-size: 13px; font-weight: 600 } .diagram .supporting .name { font-size: 12px; font-weight: 400 }
.diagram .header, .diagram .header .name { font-size: 12px } .diagram .type, .diagram .detail { fill: var(--dim) }
.diagram .sign { fill: var(--tone); font-size: 14px; font-weight: 700 } .diagram .cost { font-weight: 600 } .diagram a { text-decoration: none }
.diagram .is-create { --tone: var(--green) } .diagram .is-update { --tone: var(--yellow) } .diagram .is-conflict { --tone: var(--purple) }
.diagram .is-delete, .diagram .is-replace, .diagram .is-failed { --tone: var(--red) } .diagram .is-unknown, .diagram .is-running { --tone: var(--blue) }
.diagram .is-none, .diagram .is-present, .diagram .is-existing, .diagram .is-plain { --tone: var(--dim) }
.diagram rect { stroke: var(--tone); fill: color-mix(in srgb, var(--tone) 9%, Canvas) } .diagram .main rect { stroke-width: 1.5 }
.diagram .supporting rect { stroke-opacity: .55; fill: color-mix(in srgb, var(--tone) 4%, Canvas) }
.diagram .container rect, .diagram .boundary rect { fill: color-mix(in srgb, var(--tone) 2%, Canvas); stroke-opacity: .7 }
.diagram .area rect { stroke-opacity: .35; fill: color-mix(in srgb, var(--tone) 6%, Canvas) } .diagram .container .type { fill: var(--tone); font-weight: 600 }
.diagram .is-existing rect { stroke-dasharray: 5 3 } .diagram .is-delete .name { text-decoration: line-through }
.diagram .traffic { --ink: var(--blue) } .diagram .trigger { --ink: CanvasText } .diagram .uses, .diagram .route { --ink: var(--dim) }
.diagram .arrow { fill: none; stroke: var(--ink); stroke-width: 1.3 } .diagram .arrow.traffic { stroke-width: 2 } .diagram .head { fill: var(--ink) }
.diagram .arrow.uses { stroke-dasharray: 5 3 } .diagram .arrow.route { stroke-dasharray: 1.5 3 } .diagram .link:hover .arrow { stroke-width: 3.5 }
.diagram .label { fill: var(--ink); paint-order: stroke; stroke: Canvas; stroke-width: 3 }
.diagram ul { display: flex; flex-wrap: wrap; gap: .2rem 1.1rem; list-style: none; margin: .3rem 10px; padding: 0; color: var(--dim); font-size: 13px }
.diagram li { display: flex; align-items: center; gap: .4rem } .diagram .is-existing .swatch { border-style: dashed }
.diagram .swatch { width: 18px; height: 14px; line-height: 13px; text-align: center; border: 1px solid; border-radius: 3px; color: var(--tone); font-weight: 700 }
`;
