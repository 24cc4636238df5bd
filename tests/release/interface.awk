# Reads clang's dump of the syntax tree of the public headers. For each declaration after `public_part`, it writes a
# statement that prints an assertion about it; `freeze` defines the macros. The variable `defined` lists the symbols
# that the release's runtime and library define.

/^[|`]-VarDecl .* public_part / { public = 1; next }
!public || / implicit / { next }

{
	split($0, quoted, "'")
	name = words[split(quoted[1], words, " ")]
	type = quoted[2]
}

/^[|`]-(Function|Var)Decl / {
	printf "SYMBOL(%s, \"%s\");\n", name, type
	if(index(" " defined " ", " " name " "))
		printf "LINKS(%s);\n", name
}
/^[|`]-TypedefDecl / { printf "TYPEDEF(%s, \"%s\");\n", name, type }
/^[|`]-EnumDecl / && name !~ /:/ { printf "SIZE(enum %s);\n", name }
/^[| ] [|`]-EnumConstantDecl / { printf "CONSTANT(%s);\n", name }
/^[|`]-RecordDecl .* definition$/ {
	record = $(NF - 2) " " $(NF - 1)
	printf "SIZE(%s);\n", record
}
/^[| ] [|`]-FieldDecl / { printf "FIELD(%s, %s, \"%s\");\n", record, name, type }
