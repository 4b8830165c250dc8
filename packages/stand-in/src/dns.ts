import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { createServer, type AddressInfo, type Socket } from 'node:net';
import packets, { type Answer, type CaaData, type Packet } from 'dns-packet';

/** A record as a zone file writes it. Names are in lower case, with no trailing dot. */
export interface DnsRecord {
  name: string;
  type: string;
  ttl: number;
  content: string;
}

export interface DnsZone {
  name: string;
  records: DnsRecord[];
}

export interface DnsServer {
  address: { host: string; port: number };
  close(): Promise<void>;
}

const HOST = '127.0.0.1';
const NAME_ERROR = 3;
const REFUSED = 5;
const PLAIN_UDP_BYTES = 512;
const STRING_BYTES = 255;
const QUOTED = /"(?:[^"\\]|\\.)*"/gs;

const isWithin = (name: string, parent: string) => `.${name}`.endsWith(`.${parent}`);

/** The strings of TXT content. Content without quotes is one string; long strings are split. */
function txtStrings(content: string): Buffer[] {
  const bytes = Buffer.from(content).toString('latin1');
  const unquote = (quoted: string) =>
    quoted
      .slice(1, -1)
      .replace(/\\(\d{3}|.)/gs, (_, escaped: string) =>
        escaped.length === 3 ? String.fromCharCode(Number(escaped)) : escaped,
      );
  const strings = bytes.startsWith('"') ? (bytes.match(QUOTED) ?? []).map(unquote) : [bytes];
  const pieces = new RegExp(`.{1,${STRING_BYTES}}`, 'gs');
  return strings
    .flatMap((text) => text.match(pieces) ?? [''])
    .map((text) => Buffer.from(text, 'latin1'));
}

function toAnswers(name: string, { type, ttl, content }: DnsRecord): Answer[] {
  const fields = content.split(' ');
  const numbers = fields.map(Number);
  switch (type) {
    case 'A':
    case 'AAAA':
    case 'CNAME':
    case 'NS':
      return [{ name, type, ttl, data: content }];
    case 'CAA': {
      const value = Buffer.concat(txtStrings(fields.slice(2).join(' '))).toString();
      const data = { flags: numbers[0], tag: fields[1], value } as CaaData;
      return [{ name, type, ttl, data }];
    }
    case 'MX':
      return [{ name, type, ttl, data: { preference: numbers[0], exchange: fields[1] ?? '.' } }];
    case 'SOA': {
      const [mname = '.', rname = '.'] = fields;
      const [serial, refresh, retry, expire, minimum] = numbers.slice(2);
      return [{ name, type, ttl, data: { mname, rname, serial, refresh, retry, expire, minimum } }];
    }
    case 'SRV': {
      const [priority, weight, port = 0] = numbers;
      return [{ name, type, ttl, data: { priority, weight, port, target: fields[3] ?? '.' } }];
    }
    case 'TXT':
      return [{ name, type, ttl, data: txtStrings(content) }];
    default:
      return [];
  }
}

/** The name whose records answer: the name itself, or a wildcard (RFC 4592). Undefined for neither. */
function sourceOf(name: string, zone: DnsZone): string | undefined {
  const exists = (each: string) =>
    each === zone.name || zone.records.some((record) => isWithin(record.name, each));
  if (exists(name)) return name;
  const labels = name.split('.');
  const nearest = labels.map((_, index) => labels.slice(index).join('.')).find(exists);
  return exists(`*.${nearest}`) ? `*.${nearest}` : undefined;
}

function answer(query: Packet, zones: DnsZone[]): Packet {
  const reply: Packet = { type: 'response', id: query.id, questions: query.questions };
  const [question] = query.questions ?? [];
  if (!question) return { ...reply, flags: REFUSED };
  const name = question.name.toLowerCase();
  const [zone] = zones
    .filter((each) => isWithin(name, each.name))
    .sort((one, other) => other.name.length - one.name.length);
  if (!zone) return { ...reply, flags: REFUSED };

  const authorities = zone.records
    .filter((record) => record.type === 'NS' && record.name !== zone.name)
    .filter((record) => isWithin(name, record.name))
    .flatMap((record) => toAnswers(record.name, record));
  if (authorities.length > 0) return { ...reply, authorities };

  const source = sourceOf(name, zone);
  const answers = zone.records
    .filter((record) => record.name === source && [question.type, 'CNAME'].includes(record.type))
    .flatMap((record) => toAnswers(question.name, record));
  return { ...reply, flags: packets.AUTHORITATIVE_ANSWER | (source ? 0 : NAME_ERROR), answers };
}

function answerDatagram(datagram: Buffer, zones: DnsZone[]): Buffer {
  const reply = answer(packets.decode(datagram), zones);
  const whole = packets.encode(reply);
  if (whole.length <= PLAIN_UDP_BYTES) return whole;
  const flags = (reply.flags ?? 0) | packets.TRUNCATED_RESPONSE;
  return packets.encode({ ...reply, flags, answers: [] });
}

function serveConnection(connection: Socket, zones: () => DnsZone[]): void {
  let received = Buffer.alloc(0);
  connection.on('error', () => connection.destroy());
  connection.on('data', (chunk: Buffer) => {
    received = Buffer.concat([received, chunk]);
    while (received.length >= 2 && received.length >= 2 + received.readUInt16BE()) {
      const query = received.subarray(2, 2 + received.readUInt16BE());
      received = received.subarray(2 + query.length);
      try {
        connection.write(packets.streamEncode(answer(packets.decode(query), zones())));
      } catch {
        connection.destroy();
      }
    }
  });
}

async function listenOnOnePort() {
  for (;;) {
    const tcp = createServer();
    await once(tcp.listen(0, HOST), 'listening');
    const { port } = tcp.address() as AddressInfo;
    const udp = createSocket('udp4');
    try {
      await once(udp.bind(port, HOST), 'listening');
      return { tcp, udp, port };
    } catch (error) {
      tcp.close();
      udp.close();
      if ((error as NodeJS.ErrnoException).code !== 'EADDRINUSE') throw error;
    }
  }
}

/**
 * Answers A, AAAA, CAA, CNAME, MX, NS, SOA, SRV and TXT queries for `zones` on loopback: over UDP,
 * and over TCP for answers too long for that. It expands wildcards, and follows no aliases.
 */
export async function startDnsServer(zones: () => DnsZone[]): Promise<DnsServer> {
  const { tcp, udp, port } = await listenOnOnePort();
  const connections = new Set<Socket>();
  tcp.on('connection', (connection) => {
    connections.add(connection.on('close', () => connections.delete(connection)));
    serveConnection(connection, zones);
  });
  udp.on('message', (datagram, sender) => {
    try {
      // With a callback, a failed send is not an uncaught error; the client will ask again.
      udp.send(answerDatagram(datagram, zones()), sender.port, sender.address, () => {});
    } catch {
      // Name servers ignore what they cannot read.
    }
  });

  let closing: Promise<unknown> | undefined;
  return {
    address: { host: HOST, port },
    async close() {
      for (const connection of connections) connection.destroy();
      closing ??= Promise.all([once(tcp.close(), 'close'), once(udp.close(), 'close')]);
      await closing;
    },
  };
}
