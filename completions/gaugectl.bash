# bash completion for gaugectl. The program knows the candidates; this only asks it.

_gaugectl() {
  local -a words
  local line=${COMP_LINE:0:COMP_POINT} candidate files=
  # Bash's own words are split at ':' and '=' too, which would tear a SPEC apart.
  read -ra words <<<"$line"
  [[ $line == *[[:space:]] ]] && words+=("")
  local typed=${words[-1]}
  local kept=${typed%"$2"}

  COMPREPLY=()
  while IFS= read -r candidate; do
    if [[ $candidate == :files ]]; then
      files=yes
    else
      COMPREPLY+=("${candidate:${#kept}}")
    fi
  done < <("$1" __complete "${words[@]:1}" 2>/dev/null)

  if [[ $files ]]; then
    compopt -o filenames
    mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen -f -- "$2")
  fi
  if [[ ${#COMPREPLY[@]} == 1 && ${COMPREPLY[0]} == *: ]]; then
    compopt -o nospace
  fi
}

complete -F _gaugectl gaugectl
