function add_run(run)
  file = fopen('runs.jsonl', 'a'); fputs(file, [encode(run) "\n"]); fclose(file);
end

function text = encode(value)
  % Octave's jsonencode keeps only 15 decimal places, which is too few for small figures.
  if ischar(value)
    text = ['"' value '"'];
  elseif isstruct(value)
    pairs = cellfun(@(key) ['"' key '":' encode(value.(key))], fieldnames(value), 'uni', 0);
    text = ['{' strjoin(pairs', ',') '}'];
  elseif iscell(value)
    text = ['[' encode(value{1}) ']'];
  else
    text = regexprep(sprintf('%.12g,', real(value))(1:end-1), '-?(NaN|Inf)', 'null');
  end
end
