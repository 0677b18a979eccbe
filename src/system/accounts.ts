import { readFileSync } from 'node:fs';

export interface Account {
  name: string;
  uid: number;
  gid: number;
}

function entry(file: string, name: string): string[] | undefined {
  return readFileSync(file, 'utf8')
    .split('\n')
    .map((line) => line.split(':'))
    .find((fields) => fields[0] === name);
}

export function findAccount(name: string): Account | undefined {
  const fields = entry('/etc/passwd', name);
  return fields && { name, uid: Number(fields[2]), gid: Number(fields[3]) };
}

export function findGroupId(name: string): number | undefined {
  const fields = entry('/etc/group', name);
  return fields && Number(fields[2]);
}

export function isRoot(): boolean {
  return process.geteuid?.() === 0;
}
