# Five ECG papers, replicated. Start reading at workflow/Snakefile; each paper is a file in workflow/rules/.


include: "workflow/rules/local.smk"
include: "workflow/Snakefile"
