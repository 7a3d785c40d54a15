# shellcheck shell=bash
# Bash completion for hbf and hbfd. It reads the program's own --help, so it knows every command,
# option and choice that the program has.

# _hbf_section HEADING < HELP: the first word of each row under a heading, in any case
_hbf_section() {
    awk -v heading="$1:" 'tolower($0) == tolower(heading) { inside = 1; next }
        !/^ / { inside = 0 }
        inside && /^  [a-z]/ { print $1 }'
}

# _hbf_options < HELP: each option on one line, as "--name VALUE text"
_hbf_options() {
    awk '/^  (-., |    )?--[a-z]/ { inside = 1; sub(/^ *(-., )?/, ""); printf "\n%s", $0; next }
        !/^    / { inside = 0 }
        inside { sub(/^ */, ""); printf " %s", $0 }
        END { print "" }'
}

# _hbf_value ROW: completes the value of that option, or fails if it takes none
_hbf_value() {
    local word='[a-z0-9-]+' earlier=
    local takes="^--$word ([A-Z]+)( |\$)" choices="(:| of) (($word, )*$word (or|and) $word)\$"
    [[ $1 =~ $takes ]] || return 1
    case ${BASH_REMATCH[1]} in
    FILE) _filedir ;;
    DIR) _filedir -d ;;
    LIST) [[ $cur == *,* ]] && earlier=${cur%,*}, ;;&
    NAME | GROUP | LIST)
        [[ ${1% (default *} =~ $choices ]] || return 0
        local names=${BASH_REMATCH[2]/ ${BASH_REMATCH[4]} / }
        mapfile -t COMPREPLY < <(compgen -P "$earlier" -W "${names//,/}" -- "${cur#"$earlier"}")
        ;;
    esac
    return 0
}

_hbf() {
    # shellcheck disable=SC2034 # _init_completion sets them all
    local cur prev words cword split
    _init_completion -s || return
    local program=${words[0]/#\~\//$HOME/} command=() help options offers=
    if [[ $program != *hbfd ]] && ((cword > 1)); then
        command=("${words[1]}")
    fi
    help=$("$program" "${command[@]}" --help 2>/dev/null </dev/null) || return
    options=$(_hbf_options <<<"$help")

    [[ $prev == -c ]] && prev=--config
    if [[ $prev == --* ]] && _hbf_value "$(awk -v name="$prev" '$1 == name' <<<"$options")"; then
        return
    fi
    [[ $split == true ]] && return

    local operand='^Usage: hbf [a-z-]+ \[?([A-Z]+)'
    if [[ $cur != -* && $help =~ $operand && ${BASH_REMATCH[1]} != OPTIONS ]]; then
        case ${BASH_REMATCH[1]} in
        FILE | RECORDING | NAME)
            _filedir
            return
            ;;
        *) offers=$(_hbf_section "${BASH_REMATCH[1]}s" <<<"$help") ;;
        esac
    elif [[ $cur != -* && $help == 'Usage: hbf COMMAND'* ]]; then
        offers=$(_hbf_section Commands <<<"$help")
    fi
    if [[ ! $offers ]]; then
        offers="$(cut -d ' ' -f 1 <<<"$options") --help"
        ((${#command[@]})) || offers+=' --version'
    fi
    mapfile -t COMPREPLY < <(compgen -W "$offers" -- "$cur")
}

complete -F _hbf hbf hbfd
