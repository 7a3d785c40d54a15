function frame = hbf_pack(kind, data, varargin)
%HBF_PACK Make a message for hbfd, as a row of uint8.
%   FRAME = HBF_PACK('CSI', c, 'block', 7) for c(antenna, user, subband), where user k receives
%   c(:, k, s).' * x, with no conjugate.
%   HBF_PACK('ECSI', e, 'epoch', rf.epoch) for e(chain, user, subband) = rf.F.' * c(:, :, s).
%   HBF_PACK('COV', q, 'users', K) for q(antenna, antenna), the mean of c(:, :, s) * c(:, :, s)'.
%   HBF_PACK('RF', codes, 'states', 64) and HBF_PACK('BB', w) make what the daemon sends.
%
%   Pairs name a field of the header, such as 'cell', 'time_ns' or 'noise', or a record:
%   'priorities', 'user_noise', 'error_variance', 'user_ids', or 'error_covariance' (n, n, user).
%   With 'format', 1 the values go as int16, in steps of 'scale', by default the finest that fits.
%
%   See also HBF_UNPACK.
[dimensions, is_matrix] = payload_layout(kind);
fields = header_fields();
header = cell2struct(num2cell(zeros(size(fields, 1), 1)), fields(:, 1), 1);
records = struct();
if mod(numel(varargin), 2) ~= 0
    error('hbf:option', 'expected pairs of a name and a value');
end
for index = 1:2:numel(varargin)
    if isfield(header, varargin{index})
        header.(varargin{index}) = varargin{index + 1};
    else
        records.(varargin{index}) = varargin{index + 1};
    end
end

if isempty(data) || ndims(data) > numel(dimensions) || ...
        (strcmp(kind, 'COV') && size(data, 1) ~= size(data, 2))
    error('hbf:size', '%s has the size %s; expected (%s)', kind, mat2str(size(data)), ...
          strjoin(dimensions, ', '));
end
for index = 1:numel(dimensions)
    header.(dimensions{index}) = size(data, index);
end
tail = pack_records(records, record_layouts(header, size(data, 1)));
if is_matrix
    data = data.';
end
[payload, header.scale] = pack_payload(kind, data, header.format, header.scale);
header.size = numel(payload);

frame = uint8(sprintf('HBF1%-4s', kind));
for index = 1:size(fields, 1)
    name = fields{index, 1};
    if ~isscalar(header.(name))
        error('hbf:value', '%s: expected one number', name);
    end
    frame = [frame, to_bytes(header.(name), fields{index, 2}, name)]; %#ok<AGROW>
end
frame = [frame, payload, tail];
end

function [payload, scale] = pack_payload(kind, data, format, scale)
if format == 0
    scale = 0;
    if strcmp(kind, 'RF')
        payload = to_bytes(data, 'uint16', 'codes');
    else
        payload = to_bytes(parts_of(data), 'single', 'values');
    end
elseif format == 1 && ~strcmp(kind, 'RF')
    parts = parts_of(data);
    if scale == 0
        scale = max(max(abs(parts(:))) / 32767, 1e-37);
    end
    payload = to_bytes(round(parts / double(single(scale))), 'int16', 'values / scale');
else
    error('hbf:format', 'cannot pack %s in format %d', kind, format);
end
end

function tail = pack_records(records, layouts)
tail = zeros(1, 0, 'uint8');
names = fieldnames(records);
for index = 1:numel(names)
    type = find(strcmp(names{index}, layouts(:, 1)));
    if isempty(type)
        error('hbf:option', '''%s'' is neither a field of the header nor a record', names{index});
    end
    [name, precision, shape] = layouts{type, :};
    value = records.(name);
    is_complex = strcmp(precision, 'complex');
    if ~isempty(shape) && (numel(value) ~= prod(shape) || ...
            (is_complex && ~isequal([size(value, 1), size(value, 2)], shape(1:2))))
        error('hbf:size', '%s has the size %s; expected %s', name, mat2str(size(value)), ...
              mat2str(shape));
    end
    if is_complex
        bytes = to_bytes(parts_of(permute(value, [2, 1, 3])), 'single', name);
    else
        bytes = to_bytes(value, precision, name);
    end
    tail = [tail, to_bytes([type, numel(bytes)], 'uint32', name), bytes]; %#ok<AGROW>
end
end

function parts = parts_of(values)
values = double(values(:).');
parts = [real(values); imag(values)];
end

function bytes = to_bytes(values, precision, name)
% A cast would silently round and saturate.
stored = cast(real(values(:).'), precision);
if ~isreal(values) || (isinteger(stored) && any(double(stored) ~= double(values(:).')))
    error('hbf:value', '%s: expected values that fit %s', name, precision);
end
bytes = typecast(stored, 'uint8');
end
