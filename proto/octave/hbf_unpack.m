function message = hbf_unpack(frame)
%HBF_UNPACK Read a message of hbfd, from uint8, int8 or char.
%   MESSAGE has the header's fields (block, time_ns and epoch as uint64), kind, data, and a field
%   for each known record that is present, such as user_ids and left_out.
%
%   In 'RF', data is code(antenna, chain), 65535 for no connection, and F is the analog matrix,
%   with any calibration. In 'BB', data is w(chain, user, subband) whatever the format: the array
%   sends x = rf.F * w(:, :, s) * symbols, for the rf with the same epoch.
%
%   See also HBF_PACK.
if isa(frame, 'int8')
    frame = typecast(frame(:).', 'uint8');
end
frame = uint8(frame(:).');
if numel(frame) < 64 || ~strcmp(char(frame(1:4)), 'HBF1')
    error('hbf:frame', 'expected a 64-byte header that starts with HBF1');
end
message = unpack_header(frame);
if numel(frame) < 64 + message.size
    error('hbf:frame', 'the frame ends before its payload does');
end

[dimensions, is_matrix] = payload_layout(message.kind);
shape = cellfun(@(name) message.(name), dimensions);
values = unpack_payload(frame(65:64 + message.size), message, shape);
if is_matrix
    message.data = unpack_matrices(values, shape);
else
    message.data = reshape(values, shape);
end
message = unpack_records(message, frame(65 + message.size:end), record_layouts(message, shape(1)));

if isfield(message, 'matrix')
    message.F = message.matrix;
elseif strcmp(message.kind, 'RF')
    message.F = exp(2i * pi * message.data / message.states) .* (message.data ~= 65535);
end
end

function header = unpack_header(frame)
header.kind = strtrim(char(frame(5:8)));
fields = header_fields();
offset = 8;
for index = 1:size(fields, 1)
    [name, precision] = fields{index, :};
    width = bytes_in(precision);
    header.(name) = typecast(frame(offset + (1:width)), precision);
    if ~strcmp(precision, 'uint64')
        header.(name) = double(header.(name));
    end
    offset = offset + width;
end
end

function values = unpack_payload(bytes, header, shape)
bits = header.format - 256;
if strcmp(header.kind, 'RF') && header.format == 0
    values = from_bytes(bytes, 'uint16', prod(shape), 'codes');
elseif header.format == 0
    values = from_bytes(bytes, 'complex', prod(shape), 'values');
elseif header.format == 1 && ~strcmp(header.kind, 'RF')
    values = header.scale * complex_of(from_bytes(bytes, 'int16', 2 * prod(shape), 'values'));
elseif bits >= 8 && bits <= 16 && strcmp(header.kind, 'BB')
    values = header.scale * complex_of(unpack_bfp(bytes, bits, shape(1), prod(shape(2:3))));
else
    error('hbf:format', '%s does not come in format %d', header.kind, header.format);
end
end

function steps = unpack_bfp(bytes, bits, chains, count)
% A column is a block: the exponent's byte, then mantissas, high bit first.
width = 1 + ceil(2 * chains * bits / 8);
blocks = reshape(from_bytes(bytes, 'uint8', width * count, 'values'), width, count);
digits = mod(floor(2 .^ (-7:0).' * reshape(blocks(2:end, :), 1, [])), 2);
digits = reshape(digits, [], count);
worth = [-2 ^ (bits - 1), 2 .^ (bits - 2:-1:0)];
mantissas = worth * reshape(digits(1:2 * chains * bits, :), bits, []);
steps = reshape(mantissas, [], count) .* 2 .^ mod(blocks(1, :), 16);
end

function message = unpack_records(message, tail, layouts)
while ~isempty(tail)
    head = from_bytes(tail(1:min(8, end)), 'uint32', 2, 'a record''s type and length');
    if numel(tail) < 8 + head(2)
        error('hbf:frame', 'the frame ends inside a record of type %d', head(1));
    end
    if head(1) >= 1 && head(1) <= size(layouts, 1) && ~isfield(message, layouts{head(1), 1})
        [name, precision, shape] = layouts{head(1), :};
        if isempty(shape)
            shape = [floor(head(2) / bytes_in(precision)), 1];
        end
        message.(name) = from_bytes(tail(9:8 + head(2)), precision, prod(shape), name);
        if strcmp(precision, 'complex')
            message.(name) = unpack_matrices(message.(name), shape);
        end
    end
    tail = tail(9 + head(2):end);
end
end

function matrices = unpack_matrices(values, shape)
matrices = permute(reshape(values, shape(2), shape(1), []), [2, 1, 3]);
end

function values = from_bytes(bytes, precision, count, name)
% A column of doubles.
if strcmp(precision, 'complex')
    values = complex_of(from_bytes(bytes, 'single', 2 * count, name));
elseif numel(bytes) == count * bytes_in(precision)
    values = double(reshape(typecast(bytes, precision), [], 1));
else
    error('hbf:frame', '%d bytes of %s do not fit the header', numel(bytes), name);
end
end

function values = complex_of(parts)
parts = parts(:);
values = complex(parts(1:2:end), parts(2:2:end));
end

function width = bytes_in(precision)
width = numel(typecast(cast(0, precision), 'uint8'));
end
