# R's answers for the SIMULATED surveys of surveys.py, which runs this script.
# It starts from DHS's raw variables, and shares no code with parityflow.

suppressPackageStartupMessages({
  library(survey)
  library(survival)
})
# A stratum with one cluster adds nothing to a variance.
options(survey.lonely.psu = "remove", survey.replicates.mse = TRUE)
HORIZON <- 120
WINDOW <- 60
PARITIES <- 0:3

# ---- Records

read_women <- function(file) {
  women <- read.csv(file)
  # The file has the latest birth first. Column i of these matrices is the i-th birth.
  oldest_first <- function(stem) {
    slots <- as.matrix(women[startsWith(names(women), stem)])
    t(sapply(seq_len(nrow(slots)), function(i) {
      rev(slots[i, seq_len(women$v201[i])])[seq_len(ncol(slots))]
    }))
  }
  dates <- oldest_first("b3_")
  boys <- oldest_first("b4_") == 1
  women$dates <- dates
  women$boys <- boys
  women$w <- women$v005 / 1e6
  if (is.null(women$awfactt)) women$awfactt <- women$awfactu <- 100
  women
}

# Each group's women, and the all-women factor that goes with its grouping.
groups_of <- function(women) {
  answered <- women$v627 < 90 & women$v628 < 90
  group <- function(holds, factor) list(holds = holds, f = factor / 100)
  list(
    total = group(rep(TRUE, nrow(women)), women$awfactt),
    urban = group(women$v025 == 1, women$awfactu),
    rural = group(women$v025 == 2, women$awfactu),
    yes = group(answered & women$v627 > women$v628, women$awfactt),
    no = group(answered & women$v627 <= women$v628, women$awfactt)
  )
}

# The interval from a parity: from first union at parity 0.
intervals <- function(women, parity) {
  start <- if (parity == 0) women$v509 else women$dates[, parity]
  closed <- women$v201 > parity
  months <- ifelse(closed, women$dates[, parity + 1], women$v008) - start
  data.frame(start, months = pmin(months, HORIZON), birth = closed & months <= HORIZON)
}

# ---- Figures. Each is a function of the weights, with the women at risk where it is a share.

figure <- function(method, case, measure, parity, value, at_risk = NULL) {
  list(key = data.frame(method, case, measure, parity), value = value, at_risk = at_risk)
}

direct_tfr <- function(women, f) {
  age_group <- function(month) (month - women$v011) %/% 60
  lived <- age_group(outer(women$v008, 1:36, "-"))
  ago <- women$v008 - women$dates
  born <- ifelse(ago >= 1 & ago <= 36, age_group(women$dates), NA)
  years <- sapply(3:9, function(a) rowSums(lived == a) / 12 * f)
  births <- sapply(3:9, function(a) rowSums(born == a, na.rm = TRUE))
  figure("direct", "all", "tfr", NA, function(w) 5 * sum(colSums(w * births) / colSums(w * years)))
}

cohort_tfr <- function(women, f) {
  old <- women$v012 >= 45
  figure("cohort", "age45", "tfr", NA, function(w) sum(w * old * women$v201) / sum(w * old * f))
}

cohort_ratio <- function(parity, women, f) {
  at_risk <- women$v012 >= 45 & women$v201 >= parity
  stands_for <- if (parity == 0) f else 1
  value <- function(w) sum(w * at_risk * (women$v201 > parity)) / sum(w * at_risk * stands_for)
  figure("cohort", "age45", "ppr", parity, value, at_risk)
}

progressed <- function(spells, w) {
  used <- !is.na(spells) & w > 0
  1 - min(survfit(spells[used] ~ 1, weights = w[used], se.fit = FALSE)$surv)
}

kaplan_meier <- function(parity, women) {
  spells <- with(intervals(women, parity), Surv(months, birth))
  figure("kaplan_meier", "all", "ppr", parity, function(w) progressed(spells, w), !is.na(spells))
}

# The part of each spell that lies in the window. Month d is the time from d - 1 to d.
in_window <- function(start, months, birth, interview) {
  entry <- pmax(interview - WINDOW - start, 0)
  leave <- pmin(months, interview - 1 - start)
  Surv(ifelse(entry <= leave, entry - 1, NA), leave, birth & leave == months)
}

period_first_births <- function(women, f) {
  mother <- women$v201 > 0
  age <- women$v008 - women$v011
  until <- ifelse(mother, women$dates[, 1] - women$v011, age)
  # The never-married women whom she stands for are childless throughout.
  spells <- in_window(rep(women$v011, 2), c(until, age), c(mother, rep(FALSE, nrow(women))), women$v008)
  figure("period", "all", "ppr", 0, function(w) progressed(spells, c(w, w * (f - 1))))
}

period_ratio <- function(parity, women, case = "all") {
  spells <- with(intervals(women, parity), in_window(start, months, birth, women$v008))
  sons <- rowSums(women$boys[, seq_len(parity), drop = FALSE], na.rm = TRUE)
  chosen <- switch(case, all = TRUE, sons0 = sons == 0, has_son = sons > 0)
  value <- function(w) progressed(spells, w * chosen)
  figure("period", case, "ppr", parity, value, !is.na(spells) & chosen)
}

figures_of <- function(women, f) {
  c(
    list(direct_tfr(women, f), cohort_tfr(women, f), period_first_births(women, f)),
    lapply(PARITIES, cohort_ratio, women, f),
    lapply(PARITIES, kaplan_meier, women),
    lapply(PARITIES[-1], period_ratio, women)
  )
}

# ---- Errors, limits and contrasts

design_of <- function(women, stratified) {
  records <- women[c("v001", "v022", "w")]
  svydesign(~v001, strata = if (stratified) ~v022, weights = ~w, data = records)
}

jackknife <- function(design, stratified, values) {
  replicated <- as.svrepdesign(design, type = if (stratified) "JKn" else "JK1")
  withReplicates(replicated, function(w, data) values(w))
}

# prop.test gives Wilson's limits. Its level is set so that its normal quantile is the t quantile.
wilson <- function(p, se, at_risk, stratified) {
  strata <- if (stratified) length(unique(at_risk$v022)) else 1
  q <- qt(0.975, max(length(unique(at_risk$v001)) - strata, 1))
  m <- if (p %in% 0:1) nrow(at_risk) else p * (1 - p) / se^2
  suppressWarnings(prop.test(p * m, m, correct = FALSE, conf.level = 2 * pnorm(q) - 1)$conf.int)
}

estimates <- function(women, group, stratified) {
  # Without strata, DHS's jackknife drops only the clusters that hold some of the group.
  kept <- stratified | women$v001 %in% women$v001[group$holds]
  women <- women[kept, ]
  holds <- group$holds[kept]
  design <- design_of(women, stratified)
  do.call(rbind, lapply(figures_of(women, group$f[kept]), function(figure) {
    found <- jackknife(design, stratified, function(w) figure$value(w * holds))
    estimate <- unname(coef(found))
    se <- unname(SE(found))
    limits <- c(NA, NA)
    # Where a life table reaches 1, parityflow has a rule of its own.
    if (!is.null(figure$at_risk) && (estimate < 1 || figure$key$method == "cohort")) {
      limits <- wilson(estimate, se, women[figure$at_risk & holds, ], stratified)
    }
    cbind(figure$key, estimate, se, lower = limits[1], upper = limits[2])
  }))
}

contrast <- function(women, stratified, figure, holds, reference, reference_holds) {
  both <- jackknife(design_of(women, stratified), stratified, function(w) {
    c(a = figure$value(w * holds), b = reference$value(w * reference_holds))
  })
  found <- svycontrast(both, c(a = 1, b = -1))
  cbind(figure$key, difference = unname(coef(found)), se = unname(SE(found))[1])
}

contrasts <- function(women, stratified) {
  groups <- groups_of(women)
  between <- function(name, reference) {
    own <- groups[[name]]
    other <- groups[[reference]]
    one <- function(a, b) contrast(women, stratified, a, own$holds, b, other$holds)
    rows <- Map(one, figures_of(women, own$f), figures_of(women, other$f))
    cbind(group = name, do.call(rbind, rows))
  }
  by_sons <- lapply(1:2, function(parity) {
    without <- period_ratio(parity, women, "sons0")
    with_son <- period_ratio(parity, women, "has_son")
    cbind(group = "total", contrast(women, stratified, without, TRUE, with_son, TRUE))
  })
  do.call(rbind, c(list(between("urban", "rural"), between("yes", "no")), by_sons))
}

cox <- function(parity, women, stratified) {
  records <- cbind(women[c("v001", "v022", "w")], intervals(women, parity))
  records$residence <- factor(women$v025, 2:1, c("rural", "urban"))
  records$education <- factor(women$v106, 0:3, c("none", "primary", "secondary", "higher"))
  model <- Surv(months, birth) ~ residence + education
  if (stratified) {
    design <- svydesign(~v001, strata = ~v022, weights = ~w, data = records)
    fit <- svycoxph(model, design = subset(design, !is.na(months)))
  } else {
    fit <- coxph(model, records, weights = w, cluster = v001, ties = "efron")
  }
  level <- sub("^(residence|education)", "", names(coef(fit)))
  data.frame(parity, level, hazard_ratio = exp(coef(fit)), se_log = sqrt(diag(vcov(fit))))
}

# ---- The files

files <- list.files(commandArgs(trailingOnly = TRUE)[1], full.names = TRUE)
names(files) <- sub(".csv", "", basename(files), fixed = TRUE)
surveys <- lapply(files, read_women)

store <- function(name, answer) {
  runs <- expand.grid(strata = c("none", "v022"), survey = names(surveys), stringsAsFactors = FALSE)
  rows <- do.call(rbind, Map(function(survey, strata) {
    cbind(survey, strata, answer(surveys[[survey]], strata != "none"))
  }, runs$survey, runs$strata))
  numbers <- sapply(rows, is.double)
  rows[numbers] <- round(rows[numbers], 9)
  write.csv(rows, paste0(name, ".csv"), row.names = FALSE, quote = FALSE, na = "")
}

store("estimates", function(women, stratified) {
  groups <- groups_of(women)[c("total", "urban", "yes")]
  one <- function(name, group) cbind(group = name, estimates(women, group, stratified))
  do.call(rbind, Map(one, names(groups), groups))
})
store("contrasts", contrasts)
store("hazard_ratios", function(women, stratified) {
  do.call(rbind, lapply(0:2, cox, women, stratified))
})

versions <- sprintf("R %s; survey %s; survival %s", getRversion(), packageVersion("survey"), packageVersion("survival"))
seen <- data.frame(survey = names(files), md5 = tools::md5sum(files), computed_by = versions)
write.csv(seen, "surveys.csv", row.names = FALSE, quote = FALSE)
