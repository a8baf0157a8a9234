# Turns pages of the manual into one man page. It knows the Markdown that docs/ uses.
# Set `page` (as in hearth.8), `version` and `date`.

function escaped(text) {
    gsub(/\\/, "\\e", text)
    gsub(/-/, "\\-", text)
    gsub(/'/, "\\(aq", text)
    gsub(/~/, "\\(ti", text)
    gsub(/\^/, "\\(ha", text)
    return text ~ /^\./ ? "\\&" text : text
}

function inline(text) {
    text = escaped(text)
    while (match(text, /\[[^][]*\]\([^()]*\)/)) {
        label = substr(text, RSTART + 1)
        text = substr(text, 1, RSTART - 1) substr(label, 1, index(label, "]") - 1) substr(text, RSTART + RLENGTH)
    }
    while (match(text, /`|\*\*/)) {
        text = substr(text, 1, RSTART - 1) (bold ? "\\fR" : "\\fB") substr(text, RSTART + RLENGTH)
        bold = !bold
    }
    return text
}

function begin_block(kind) {
    if (block == "table" && kind != "table")
        print ".TE"
    if (block != kind && block != "heading" && kind ~ /^(text|code|table)$/)
        print ".PP"
    block = kind
}

BEGIN {
    summary["hearth.8"] = "a DNS server for the homelab"
    summary["hearth.yaml.5"] = "the settings of hearth"
    summary["hearth-zone.5"] = "the zone files of hearth"
    name = substr(page, 1, length(page) - 2)
    printf "'\\\" t\n.TH %s %s %s \"hearth %s\"\n", toupper(name), substr(page, length(page)), date, version
    printf ".nh\n.ad l\n.SH NAME\n%s \\- %s\n", escaped(name), summary[page]
}

/^```/ {
    if (block == "code") {
        print ".EE\n.RE"
        block = "gap"
    } else {
        begin_block("code")
        print ".RS 4\n.EX"
    }
    next
}
block == "code" { print escaped($0); next }
/^$/ { if (block != "heading") begin_block("gap"); next }

/^#/ {
    begin_block("heading")
    title = substr($0, length($1) + 2)
    if (NR == 1)
        print ".SH DESCRIPTION"
    else
        print ($1 == "#" || ($1 == "##" && NR == FNR) ? ".SH " escaped(toupper(title)) : ".SS " inline(title))
    next
}

/^\| ---/ { next }
/^\|/ {
    cells = split(substr($0, 3, length($0) - 4), cell, / \| /)
    if (block != "table") {
        begin_block("table")
        printf ".TS\nallbox;\n"
        for (i = 1; i <= cells; i++)
            printf "lx%s", i < cells ? " " : ".\n"
    }
    for (i = 1; i <= cells; i++)
        printf "T{\n%s\nT}%s", inline(cell[i]), i < cells ? "\t" : "\n"
    next
}

/^- / { begin_block("item"); print ".IP \\(bu 2\n" inline(substr($0, 3)); next }
/^  / && block == "item" { print inline(substr($0, 3)); next }
{ begin_block("text"); print inline($0) }

END {
    begin_block("heading")
    print ".SH SEE ALSO\n.BR hearth (8),\n.BR hearth.yaml (5),\n.BR hearth\\-zone (5)"
}
