% Usage: octave-cli --path proto/octave client.m [CSI OUT], the endpoints of an hbfd with 32
% antennas. The sockets are those of Octave's zeromq package.
pkg load zeromq

function message = await(out, kind, least_epoch)
    started = tic();
    while toc(started) < 5 && zmq_poll(out, 5000)
        message = hbf_unpack(zmq_recv(out, 2 ^ 20));
        if strcmp(message.kind, kind) && message.epoch >= least_epoch
            return
        end
    end
    error('no %s came; hbfd''s log and `hbf status` tell what it refused', kind);
end

endpoints = {'tcp://127.0.0.1:5700', 'tcp://127.0.0.1:5701'};
if strcmp(program_name(), 'client.m')
    endpoints(1:numel(argv())) = argv();
end
csi = zmq_socket(ZMQ_XPUB);
out = zmq_socket(ZMQ_SUB);
unwind_protect
    zmq_bind(csi, endpoints{1});
    zmq_connect(out, endpoints{2});
    assert(zmq_poll(csi, 5000) > 0, 'nobody subscribed; is hbfd running, with that sockets.csi?');
    for turn = 1:2 % the first setting may be a greeting, which proves no subscription
        zmq_setsockopt(out, ZMQ_SUBSCRIBE, 'HBF1');
        rf = await(out, 'RF', 0);
    end

    c = exp(1i * pi * (0:31).' * sind([-20, 35])); % (antenna, user)
    zmq_send(csi, hbf_pack('COV', c * c', 'users', 2, 'cell', rf.cell));
    rf = await(out, 'RF', rf.epoch + 1);
    zmq_send(csi, hbf_pack('CSI', c, 'block', rf.block, 'cell', rf.cell));
    bb = await(out, 'BB', 0);
    assert(bb.epoch == rf.epoch, 'the weights are for another setting');

    fprintf('codes of antenna 1:%s\n', sprintf(' %d', rf.data(2, :)));
    fprintf('received power:%s\n', sprintf(' %.3f', abs(c.' * rf.F * bb.data).' .^ 2));
unwind_protect_cleanup
    zmq_close(csi);
    zmq_close(out);
end_unwind_protect
