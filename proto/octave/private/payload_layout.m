function [dimensions, is_matrix] = payload_layout(kind)
%PAYLOAD_LAYOUT The header's sizes that a kind's dimensions have.
%   The wire has its last index fastest and MATLAB its first, so a block is the protocol's array
%   with its dimensions reversed. A matrix keeps its rows and columns, and is transposed instead.
switch kind
    case 'CSI'
        dimensions = {'antennas', 'users', 'subbands'};
    case {'ECSI', 'BB'}
        dimensions = {'chains', 'users', 'subbands'};
    case 'COV'
        dimensions = {'antennas', 'antennas'};
    case 'RF'
        dimensions = {'antennas', 'chains'};
    otherwise
        error('hbf:kind', 'unknown kind ''%s''; expected CSI, ECSI, COV, RF or BB', kind);
end
is_matrix = numel(dimensions) == 2;
end
