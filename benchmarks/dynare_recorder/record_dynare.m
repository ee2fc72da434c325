function record_dynare(model)
  % Run a model file, and add the figures of each command that solves it to runs.jsonl.
  % This folder's other files stand in for Dynare's commands, and call the real ones.
  global M_ oo_ options_
  here = fileparts(mfilename('fullpath'));
  addpath(fileparts(canonicalize_file_name(which('dynare'))));
  dynare_config();
  copyfile(fullfile(fileparts(which('perfect_foresight_solver')), 'private', '*.m'), '.');
  for name = {'steady', 'stoch_simul', 'perfect_foresight_solver'}
    real = regexprep(fileread(which(name{1})), [name{1} '\('], ['real_' name{1} '('], 'once');
    write(['real_' name{1} '.m'], real);
    copyfile(fullfile(here, [name{1} '.txt']), [name{1} '.m']);
  end
  write('real_solver.m', regexprep(fileread(fullfile(fileparts(which('dynare_config')), ...
    '+occbin', 'solver.m')), 'solver\(', 'real_solver(', 'once'));
  mkdir('+occbin');
  copyfile(fullfile(here, 'occbin_solver.txt'), '+occbin/solver.m');
  write('+occbin/graph.m', 'function graph(varargin)');
  % Nothing is drawn, and nothing is estimated.
  drawing = ['figure plot subplot title xlabel ylabel zlabel legend axis hold grid xlim ylim ' ...
             'set get print saveas rplot line bar area text box orient surf mesh scatter hist gca ' ...
             'gcf pause fill sgtitle yline xline xticks yticks collect_latex_files ' ...
             'groot dyn_waitbar dyn_waitbar_close'];
  for name = strsplit(drawing)
    write([name{1} '.m'], sprintf( ...
      'function varargout = %s(varargin)\nvarargout = num2cell(zeros(1, nargout));', name{1}));
  end
  for name = {'dynare_estimation', 'dynare_identification', 'dynare_sensitivity'}
    write([name{1} '.m'], sprintf( ...
      'function varargout = %s(varargin)\nerror(''cut short at %s'');', name{1}, name{1}));
  end
  rehash();
  evalin('base', ['dynare ' model ' noclearall nolog nograph']);
  if ~exist('runs.jsonl', 'file')
    names = M_.endo_names(1:M_.orig_endo_nbr);
    add_run(struct('steady_state', cell2struct(num2cell(oo_.steady_state(1:numel(names))), names)));
  end
end

function write(name, text)
  file = fopen(name, 'w'); fputs(file, text); fclose(file);
end
