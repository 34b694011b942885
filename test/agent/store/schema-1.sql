-- A database of schema 1. Every later release must open it, so it is never edited.
PRAGMA auto_vacuum = INCREMENTAL;
PRAGMA user_version = 1;
CREATE TABLE running_time (total_ms INTEGER NOT NULL);
INSERT INTO running_time VALUES (0);
CREATE TABLE windows ( seq INTEGER PRIMARY KEY, written_ms INTEGER NOT NULL, time TEXT NOT NULL, radio TEXT NOT NULL, body TEXT NOT NULL );
INSERT INTO windows VALUES (1, 0, '2026-03-01T00:00:00.000Z', 'wlan0', '{"frequency":2437,"ownLoad":0.12,"channels":[[2412,2.7273,0.3757,0.4321,null,0]]}');
CREATE TABLE decisions ( seq INTEGER PRIMARY KEY, written_ms INTEGER NOT NULL, time TEXT NOT NULL, radio TEXT NOT NULL, body TEXT NOT NULL );
INSERT INTO decisions VALUES (1, 0, '2026-03-01T00:00:00.000Z', 'wlan0', '{"strategy":"forecast","action":"stay","channel":6,"best":1,"reason":"Channel 1 looks better than channel 6, but not for long enough.","holds":[{"cause":"hold-time","detail":"the hold time has 12 min to run"}]}');
CREATE TABLE switches ( seq INTEGER PRIMARY KEY, id TEXT NOT NULL UNIQUE, time TEXT NOT NULL, radio TEXT NOT NULL, body TEXT NOT NULL );
INSERT INTO switches VALUES (1, 'switch-1', '2026-03-01T00:00:30.000Z', 'wlan0', '{"id":"switch-1","from":1,"to":6,"fromFrequency":2412,"toFrequency":2437,"width":20,"reason":"Channel 6 beats channel 1.","cause":"policy","outcome":"done","error":null,"before":{"score":0.3,"throughputMbps":4},"predicted":{"score":0.9,"throughputMbps":12.5},"observed":{"score":0.85,"throughputMbps":null},"clientsLost":0}');
CREATE TABLE snapshots (radio TEXT PRIMARY KEY, written_ms INTEGER NOT NULL, time TEXT NOT NULL, body TEXT NOT NULL);
INSERT INTO snapshots VALUES ('wlan0', 0, '2026-03-01T00:00:30.000Z', '{"channel":6,"frequency":2437,"width":20,"ownLoad":0.12,"channels":[{"channel":1,"frequency":2412,"listenedSeconds":2.7273,"t":0.3757,"s":0.4321,"busy":null,"bssCount":0}],"networks":[{"bssid":"02:00:00:00:00:00","ssid":"Café","block":{"primaryMhz":2412,"centerMhz":2412,"widthMhz":20},"signalDbm":-40,"airtimeShare":0.3,"beacons":null,"load":null}],"candidates":[{"channel":1,"frequency":2412,"width":20,"centerFrequency":2412,"score":0.9,"reason":"it is quiet","throughputMbps":18,"throughputRangeMbps":[13.5,21.6]}],"decision":{"time":"2026-03-01T00:00:30.000Z","radio":"wlan0","strategy":"forecast","action":"stay","channel":6,"best":1,"reason":"Channel 1 looks better than channel 6, but not for long enough.","holds":[{"cause":"hold-time","detail":"the hold time has 12 min to run"}]}}');
CREATE TABLE states (radio TEXT PRIMARY KEY, body TEXT NOT NULL);
INSERT INTO states VALUES ('wlan0', '{"savedAtMs":1772323200000,"switchesAtMs":[1772323199000],"heldSinceMs":1772323199000,"avoided":[{"frequencyMhz":2412,"untilMs":1772323201000}],"paused":false,"strategy":{"name":"iacs","memory":{"2412":1.5e-7}}}');
