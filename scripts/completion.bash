# shellcheck shell=bash
# Bash completion for nsscope and nsnode. It reads their help, so it knows every command and option.

_nsscope_complete() {
    local program=$1 word=$2 previous=$3 help='' words=''
    ((COMP_CWORD == 1)) || [[ ${COMP_WORDS[1]} == *[!a-z]* ]] || help=$("$program" "${COMP_WORDS[1]}" --help 2>/dev/null)
    [[ -n $help ]] || help=$("$program" calls --help 2>/dev/null)
    if ((COMP_CWORD == 1)) && [[ $word != -* ]]; then
        words=$("$program" --help | sed -n '/ommands:$/,/^$/s/^  \([a-z]*\) .*/\1/p')
    elif [[ $word == -* ]]; then
        ((COMP_CWORD > 1)) || help+=$'\n'$("$program" --help)
        words=$(grep -E '^  -' <<<"$help" | cut -d ' ' -f 3 | tr , '\n')
    elif [[ $previous == -i || $previous == --interface ]]; then
        words=$(ls /sys/class/net)
        [[ $program == *nsnode ]] || words+=' any'
    elif [[ $previous == --framing ]]; then
        words='size length2 length4 length2-inclusive length4-inclusive digits4 psh turn'
    elif [[ $previous == --charset ]]; then
        words='ascii roman8 ebcdic'
    elif [[ $previous == --sync ]]; then
        words='16 32 natural'
    elif [[ $previous =~ ^(-e|--field|-Y|--filter|fields)$ ]]; then
        words=$("$program" fields --format csv | sed '1d; s/,.*//')
    elif [[ $previous == --[a-z]* && $previous != *[!a-z-]* ]]; then
        words=$(sed -n "s/^  $previous [^ ]*{\([^}]*\)}.*/\1/p" <<<"$help" | tr , ' ')
    fi
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}

# Where nothing else fits, the shell offers files.
complete -o default -F _nsscope_complete nsscope nsnode
