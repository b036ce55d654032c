// `make article` typesets this. Every measured number is read from a file that the project's code wrote.
#import "style.typ": article, ruled

#let results = json("/replication/results.json")
#let models = results.models
#let blind = json("/benchmarks/blind_test.json")
#let unchosen = json("/benchmarks/barriers_without_choice.json")

// A claim that the text discusses. Typesetting stops if its verdict is not the one that the text assumes.
#let claim(name, verdict: "replicates") = {
  let found = results.claims.at(name)
  assert.eq(found.verdict, verdict, message: "the verdict on " + name + " has changed, so rewrite its text")
  found
}

#show: article.with(
  title: "A replication of Belding’s models of class endogamy",
  subtitle: [
    The endogamy developers. This report accompanies the `endogamy` compendium. It has not been
    peer reviewed or published, and it is not the work of the original paper’s author.
  ],
  abstract: [
    *Abstract.* Marcus and Flannery proposed that competition for good marriages can split a chiefdom’s smooth
    ladder of rank into nobles and commoners. Belding (2004) turned their account into nine agent-based models, in
    which classes come either from choosing a spouse or from inheriting rank. We rebuilt the models from the paper’s
    text. #results.headline #results.by_our_default At the paper’s settings both mechanisms work, and the agents need to
    know very little. We then asked whether barriers in a record of marriages tell the two apart. They do not: choice
    makes barriers, but so do inheritance, pooling and selective recording, however exact the ranks.
  ],
)

= The question

In a chiefdom, rank falls by small steps from the chief to his most distant cousin. In an early state there
are nobles and commoners, who are no longer counted as kin, and each marry among their own. Marrying within one’s group
is _endogamy_, and the puzzle is how the steps became a wall.

The archaeologists Marcus and Flannery (1996) offered an answer in words. A chief who wants his children to succeed him
must marry as high as he can. His rivals do the same, until distant relatives, whose children would rank too low, are
no longer worth marrying and are dropped from the family. They suggest that this befell the lowest families of Hawaii
shortly before a state arose there. Belding (2004) set out to turn their account into the simplest models that would run,
and to see whether classes really follow. How much must people know and calculate? Or, as the paper’s title hints, how
stupid can they be?

The paper gives two ways. The first is *choice*. Suppose that everyone finds the best suitor who would
have them, and accepts anyone who is not much worse. The highest then take each other, down to some
line. Those just below the line cannot hope for anyone above it, so they are the top of what is left, and
draw the next line. The paper proves this for any distribution of rank, extending a result of Burdett
and Coles (1997), and shows that agents can learn it. The second way is *inheritance*. If children take their
parents’ average rank, families drift together, and the ladder empties between the clumps.

We found no public code for the paper. So we wrote the models again, to see whether its text is enough to
get its results, and what those results would let one infer about a real society.

= The models

There are 10,000 unmarried agents, each a woman or a man with a _status_ from 0 to 99. The founders’ statuses
are drawn evenly. A random woman meets a random man. Each accepts the other if the other’s status is at most
$epsilon = 9$ below an _aspiration_. If both accept, they marry, and two children replace them. A run lasts
100,000 marriages, or twenty generations.

Three strategies set the aspiration. _Rational_ agents (the paper’s S1) work out the best status that would have them.
_Learners_ (S2) take the best that was willing in the last 200 encounters of agents like themselves.
_Interval_ agents (S3) know nothing of their prospects, and aspire to their own status. Three rules give children
their status. They are _clones_ of a parent, or get the parents’ _average_, or get that average plus _luck_,
a normal random amount with a standard deviation of 2, which the paper calls achieved status. We number the
nine combinations M1 to M9 (@endings).

#let strategies = ("rational (S1)", "learning (S2)", "interval (S3)")
#let births = ("clones", "average", "average and luck")
#let ending(place, name) = {
  let model = models.at(name)
  let birth = births.at(calc.div-euclid(place, 3))
  let strategy = strategies.at(calc.rem(place, 3))
  (name, birth, strategy, model.classes, model.index, model.runs_with_gaps)
}

#figure(
  ruled(
    6,
    ("Model", "Children", "Strategy", "Classes", "Endogamy index", "Runs with a gap"),
    models.keys().enumerate().map(((place, name)) => ending(place, name)),
  ),
  caption: [
    How #results.runs runs of each model end. Classes and the index describe the last 10,000 marriages, and gaps
    are counted among the living.
  ],
) <endings>

The paper counts classes by eye, from tables of marriages and from _hypergamy_: the share of agents at a
status who marry up, less the share who marry down. We use hypergamy wherever the paper relies on it, and add
two measures. One finds the boundaries that few marriages cross, and gives an _endogamy index_ from 0, for no
classes, to 1, for closed ones. The other finds _gaps_: stretches of the ladder that hold at most a tenth as
many people as the crowds on either side.

= What replicates

We drew #results.claims.len() testable claims from the paper’s text, and judged each at the paper’s settings, on #results.runs runs
unless we say otherwise. Words such as “clear” and “very few” need a threshold, so we tried a range for each. A
claim replicates if the 95% interval of our result meets it at every threshold in the range. If the answer
depends on the threshold, or on chance, we cannot tell. @verdicts lists the outcomes. #results.headline
#results.by_our_default

#figure(
  image("/figures/fig03_m1_10k.png"),
  placement: auto,
  caption: [
    Choice makes classes (M1; our version of the paper’s figure 3). Marriages fall in ten closed blocks (a), and
    hypergamy jumps at each boundary (b, c), although the ladder is evenly filled (d, e).
  ],
) <choice>

*Choice.* The proof held in every population that we tried (claim #claim("any_distribution").number). Rational
clones form #models.M1.classes closed classes at once (@choice). Learners find the top class within 10,000 marriages in
#claim("top_down").values.at(0)% of runs, depending on how sharp its line must be, and the lines blur toward the bottom.
Interval clones form no classes in a society this large, although spouses’ statuses correlate at #claim("band_only").values.at(2).
So similar spouses are no evidence of classes.

*Inheritance.* With averaging and even founders, interval agents divide too, in #claim("averaging_alone").values.at(0)% of runs
(@ladder). Of #results.many_runs runs, #claim("five_classes").values.at(0)% end with the paper’s five classes, and
nearly all the others with four. The paper suggests that the ends of the scale start the process. They do hasten it: when we
joined the top to the bottom to make a ring, gaps came #claim("driven_by_ends").values.at(0) thousand marriages later.
But they still came. As Belding notes, this model is a close relative of the bounded-confidence model of opinions
(Weisbuch and others 2002).

#figure(
  image("/figures/beyond/ladder_to_classes.png", width: 82%),
  placement: auto,
  caption: [Inheritance makes classes among agents who only refuse to marry far down (one run of M6).],
) <ladder>

*Luck.* At the paper’s amount, luck fills the gaps (claim #claim("fills_gaps").number), and with a quarter of that
amount they stay (claim #claim("small_spread").number). At that amount, classes that come from choice survive, since a lucky child
crosses a line and then marries on its new side. The index is #models.M7.index for rational agents, and only
#models.M9.index for interval agents, whose classes vanish with a little more luck (@luck).

#figure(
  image("/figures/beyond/spread_endogamy.png", width: 72%),
  placement: auto,
  caption: [Luck undoes the classes that rest on inheritance alone. Lines are means over runs, with 95% intervals.],
) <luck>

#let row(found) = {
  let verdict = if found.verdict == "replicates" { found.verdict } else { strong(found.verdict) }
  (str(found.number), found.text, verdict)
}

#figure(
  ruled((auto, 1fr, auto), ("", "The paper’s claim", "Verdict"), results.claims.values().map(row)),
  placement: auto,
  caption: [The claims, in our words. `docs/replication.md` gives each one’s criteria and values.],
) <verdicts>

*The exceptions.* The paper says that, in general, averaging raises endogamy under all three strategies. It does under two, but
the classes of rational clones are closed already, and their index changes by
#claim("raises_endogamy", verdict: "partly").values.at(0). Two claims turn on where one draws a line. Learners form
#claim("five_learnt", verdict: "cannot tell").values.at(0) classes by the jumps in hypergamy, where the paper sees about five.
The first gap in M6 opens after #claim("timing_of_gaps", verdict: "cannot tell").values.at(0) thousand marriages, where the
paper says about 30 thousand; only a laxer idea of a gap than our default brings the two together.

= What the paper leaves open

The text leaves several rules unsaid, and `docs/model.md` lists our answers. We made four of them parameters, and judged
every claim again under each other answer.

- *Rounding.* Statuses are whole numbers, and an average may end in a half. We round to the even neighbour, which
  keeps the mean steady. One could round down, or at random.
- *The top of the ladder.* Our rational agents count down from the best agent alive. They could count from 99.
- *The ends of the scale.* Our luck stops at 0 and 99, where agents then pile up. It could be drawn again.
- *Learners whom nobody wants.* Ours fall back on their own status. They could accept anyone.

These readings change the verdict on #results.changed_by_a_reading, and two other random seeds change it on
#results.changed_by_a_seed. The paper also gives no values for its weighted average, or for its small and large amounts
of luck. We chose a mother’s share of 0.75 and standard deviations of 0.5 and 4, and the compendium shows how far
each can move before a verdict does.

= What marriages can and cannot show

The two mechanisms seem to leave different marks. Choice makes _barriers_: lines that people avoid marrying across, although
many live on both sides. Inheritance makes gaps. We look for barriers with the _crossings model_ of Goodman (1972), a
log-linear model of the marriage table with a factor for each line that a couple crosses. We add a smooth liking for a
similar spouse, and search for lines that fewer couples cross than that liking and the numbers at each rank explain.

#let thousands(number) = str(number).replace(regex("\\B\\d{3}$"), last => "," + last.text)
#let percent(rate) = str(calc.round(rate.percent)) + "%"
#let m6 = unchosen.m6_over_time.at(str(unchosen.levels))
#let in-runs(count) = [#count of #unchosen.runs]
#let in-societies(count) = [#count of #unchosen.random_societies]
#let villages = unchosen.two_villages

It is tempting to conclude that a barrier in a real table means choice. *It does not.* In @unchosen nobody keeps a
line, and every rank is exact. The paper’s own M6 shows barriers while its clumps are parting, once statuses are grouped
into _levels_. Pool the paper’s imagined chiefly seat with its poorer village, and people who never met seem to refuse each
other. A clerk who favours the weddings of the elite draws a line around it.

#figure(
  ruled(
    2,
    ("Society and record", "With a barrier"),
    (
      ..("20000", "40000", "60000", "80000", "100000").map(t => ([M6 after #thousands(t) marriages], in-runs(m6.at(t)))),
      ([M6, couples from the whole run, on 50 levels], in-runs(unchosen.m6_whole_run.at("50"))),
      ([M3, a seat with statuses 0 to 99], in-runs(villages.seat)),
      ([M3, a village with statuses 0 to 49], in-runs(villages.outlying)),
      ([The two pooled], in-runs(villages.pooled)),
      ([M3, the top fifth’s couples recorded three times as often], in-runs(unchosen.elite_favoured.at("3"))),
      ([A random village of M3, M6 or M9], in-societies(unchosen.random_villages.one_alone)),
      ([Two to six such villages, pooled], in-societies(unchosen.random_villages.pooled)),
    ),
  ),
  caption: [
    Barriers without choice. Each record has up to #thousands(unchosen.couples) couples, on #unchosen.levels levels of
    equal width unless it says otherwise.
  ],
) <unchosen>

#let exact = blind.barriers.exact_equal_widths
#let blurred = blind.barriers.fine_with_error

Averages hide such cases. We drew #thousands(blind.societies) societies at random from all nine models, with $epsilon$ from 6
to 49, four shapes of founders and 6 to 24 generations, and disturbed half of them. We then recorded
#thousands(blind.couples.first()) to #thousands(blind.couples.last()) couples of each. With exact ranks on equal levels,
only #percent(exact.without_choice.average) of those without choice showed a barrier, but #percent(exact.without_choice.worst) did for
the worst model and size of sample. With errors in rank, on 50 levels, it was #percent(blurred.without_choice.average), and at worst
#percent(blurred.without_choice.worst). Nor does a table without barriers rule choice out: exact records showed one in
#percent(exact.with_choice.average) of the societies with choice, and at worst in #percent(exact.with_choice.worst).

#let gaps = blind.gaps_among_the_living

Gaps need only a count of the living, such as house sizes can give. Exact records showed one in
#percent(gaps.M6) of those societies under M6, #percent(gaps.M9) under M9 and #percent(gaps.M1) under M1. But given long
enough, death opens gaps among clones too. So neither of our measures can say what made a society’s classes. We have not
tried others.

= Limits

We had the paper’s text and captions but not its images, so we cannot say that our figures look like the
originals. The claims, criteria and ranges of thresholds are ours, and we set them with the results in view. The tally
therefore describes our reading, and is not a score.

The verdicts hold at the paper’s settings. Elsewhere the two mechanisms part: with $epsilon = 49$ and even founders, choice gives
nobles and commoners, while inheritance alone merges everyone into one class. Among a few hundred agents, chance alone gives
classes, even to interval clones.

No model is fitted to a real society. The founders already differ in rank, everyone can meet everyone, and all agree on
who outranks whom. There is no property, dowry or polygyny. A law against intermarriage makes a barrier too, and
a conquest makes a gap, so the paper’s mechanisms are two causes among many.

*Reproducing this report.* In the compendium, `make paper` rebuilds the paper’s twenty figures, and `make` also rebuilds
the verdicts and this PDF. The tests check the models against a plain second implementation and against closed forms.
`playground/index.html` runs all nine in a browser.

= How stupid can they be?

Perhaps rather stupid, the paper answers, and at its settings we agree. Agents need not work out the marriage market, since
remembering who was willing is enough. If children take their parents’ average rank, they need not even remember: it is
enough not to marry far down. So Marcus and Flannery’s gap between nobles and commoners can open with no law and no
plan. Whether it opened so in Hawaii, or anywhere, is a question for evidence, as Belding says.

#heading(numbering: none)[References]

#set text(size: 9.5pt)
#set par(hanging-indent: 1.5em, spacing: 0.6em)

Belding, T. C. (2004). Nobility and stupidity: modeling the evolution of class endogamy.
#link("https://arxiv.org/abs/nlin/0405048")[arXiv:nlin/0405048].

Burdett, K. and Coles, M. G. (1997). Marriage and class. _Quarterly Journal of Economics_. We read the abstract, and
Belding’s account.

Goodman, L. (1972). Some multiplicative models for the analysis of cross-classified data. _Proceedings of the Sixth
Berkeley Symposium on Mathematical Statistics and Probability_, 649–696. We know it through the R package vcdExtra.

Marcus, J. and Flannery, K. (1996), page 181. We know the passage as Belding quotes it.

Weisbuch, G., Deffuant, G., Amblard, F. and Nadal, J.-P. (2002). Meet, discuss, and segregate! _Complexity_ 7(3), 55–63.
We know it through Belding.
