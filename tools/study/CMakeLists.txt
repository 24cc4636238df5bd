pkg_check_modules(STUDY_LIBRARIES REQUIRED IMPORTED_TARGET GLOBAL jansson)

add_library(study STATIC
	arguments.c bars.c charts.c csv.c estimates.c figure.c files.c html.c invocation.c journal.c labels.c lines.c
	page.c plan.c process.c record.c report.c results.c rows.c speedup.c study.c summary.c sweeps.c timelines.c
	papers/autonomic.c papers/event_history.c papers/evolutionary.c papers/findings.c papers/paper_page.c papers/papers.c
	papers/q_learning.c papers/quantities.c papers/repeat.c papers/synchronisation.c)
target_link_libraries(study PUBLIC rewriter PkgConfig::STUDY_LIBRARIES m)
