# fish completion for gaugectl. The program knows the candidates; this only asks it.

function __gaugectl_complete
    set -l words (commandline -opc)
    set -l typed (commandline -ct)
    for candidate in (command $words[1] __complete $words[2..] "$typed" 2>/dev/null)
        if test "$candidate" = :files
            __fish_complete_path "$typed"
        else
            echo $candidate
        end
    end
end

complete -c gaugectl -f -a '(__gaugectl_complete)'
