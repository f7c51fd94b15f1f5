import { Argument, type Command } from 'commander';

// Each script asks `clanker __complete`, so it never goes out of date.

export const COMPLETE_COMMAND = '__complete';

const SCRIPTS = {
  // Written for bash 3.2, which macOS has.
  bash: {
    setUp: 'eval "$(clanker completion bash)"                                # ~/.bashrc',
    text: `_clanker() {
  local word rest typed="\${COMP_WORDS[COMP_CWORD]}" before=("\${COMP_WORDS[@]:1:COMP_CWORD-1}")
  [ "$typed" != "=" ] || typed=""
  COMPREPLY=()
  while read -r word rest; do
    [ -z "$word" ] || [ "$word" = ":files" ] || COMPREPLY+=("$word")
  done <<< "$(clanker ${COMPLETE_COMMAND} "\${before[@]}" "=$typed" 2>/dev/null)"
}
complete -o default -F _clanker clanker
`,
  },
  zsh: {
    setUp: 'eval "$(clanker completion zsh)"                                 # ~/.zshrc',
    text: `#compdef clanker
_clanker() {
  local -a lines
  lines=(\${(f)"$(clanker ${COMPLETE_COMMAND} "\${(@Q)words[2,CURRENT-1]}" "=$PREFIX" 2>/dev/null)"})
  if [[ $lines[1] == :files* ]]; then
    compset -P '--[^=]#='
    _files
  else
    lines=("\${(@)lines/$'\\t'/:}")
    lines=("\${(@)lines%:}")
    _describe -V clanker lines
  fi
}
if [[ $funcstack[1] == _clanker ]]; then
  _clanker
else
  (( $+functions[compdef] )) || { autoload -Uz compinit && compinit -i }
  compdef _clanker clanker
fi
`,
  },
  fish: {
    setUp: 'clanker completion fish | source                                 # ~/.config/fish/config.fish',
    text: `function __clanker_complete
  set -l before (commandline -opc)
  set -e before[1]
  set -l typed (commandline -ct)
  set -l lines (clanker ${COMPLETE_COMMAND} $before "=$typed" 2>/dev/null)
  if string match -q ':files*' -- "$lines[1]"
    set -l flag (string match -r -- '^--[^=]+=' "$typed")
    complete -C"__clanker_any_file "(string replace -r -- '^--[^=]+=' '' "$typed") | string replace -r -- '^' "$flag"
  else
    string join \\n -- $lines
  end
end
complete -c clanker -f -k -a '(__clanker_complete)'
`,
  },
  powershell: {
    setUp: 'clanker completion powershell | Out-String | Invoke-Expression   # $PROFILE',
    text: `Register-ArgumentCompleter -Native -CommandName clanker -ScriptBlock {
  param($typed, $line, $cursor)
  $before = @($line.CommandElements | Select-Object -Skip 1 |
    Where-Object { $_.Extent.EndOffset -lt $cursor } | ForEach-Object { $_.Extent.Text })
  clanker ${COMPLETE_COMMAND} @before "=$typed" 2>$null | ForEach-Object {
    $word, $description = $_ -split "\`t", 2
    if ($word -ne ':files') {
      [System.Management.Automation.CompletionResult]::new($word, $word, 'ParameterValue', "$word $description")
    }
  }
}
`,
  },
};

export function addCompletion(program: Command): void {
  program
    .command('completion')
    .description('print the script that completes commands in your shell')
    .addArgument(new Argument('<shell>').choices(Object.keys(SCRIPTS)))
    .addHelpText(
      'after',
      `\nAdd one of these to your shell's start-up file:\n${Object.values(SCRIPTS)
        .map(({ setUp }) => `  ${setUp}`)
        .join('\n')}`,
    )
    .action((shell: keyof typeof SCRIPTS) => void process.stdout.write(SCRIPTS[shell].text));
}
