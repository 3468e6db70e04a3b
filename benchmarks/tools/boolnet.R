# Print the CPU seconds that a model takes, its nodes, and a line of states for each attractor.
# Without a model, print BoolNet's version.
library(BoolNet)
arguments <- commandArgs(trailingOnly = TRUE)
if (length(arguments) == 0) {
  cat(format(packageVersion("BoolNet")))
  quit()
}
search <- function(file) {
  network <- loadNetwork(file)
  list(genes = network$genes, found = getAttractors(network, method = "sat.exhaustive"))
}
warm_up <- tempfile()
writeLines(c("targets, factors", "a, !b", "b, a & b | !a"), warm_up)
invisible(search(warm_up))
time <- system.time(result <- search(arguments[1]))
cat(max(time[["user.self"]] + time[["sys.self"]], 0.001), "\n")
cat(result$genes, "\n")
for (number in seq_along(result$found$attractors)) {
  states <- getAttractorSequence(result$found, number)
  cat(apply(states, 1, paste, collapse = ""), "\n")
}
