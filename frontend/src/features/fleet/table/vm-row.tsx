import type { FleetVm } from '@hotdesk/bff/contract';
import { memo, type ReactNode } from 'react';
import { useTranslation } from 'react-i18next';
import { PowerButtons } from '../../../components/vm/power-buttons.tsx';
import { StateBadge } from '../../../components/vm/state-badge.tsx';
import { formatRam, formatTime } from '../../../i18n/format.ts';

export const rowHeight = 48;

export interface RowHandlers {
  onToggle: (name: string) => void;
  onOpen: (name: string) => void;
  onError: (message: string | undefined) => void;
}

interface Props extends RowHandlers {
  vm: FleetVm;
  index: number;
  selected: boolean;
  /** Whether this row had the focus last. Only that row announces its state to screen readers. */
  current: boolean;
  onFocus: (name: string) => void;
}

function Cell({ text, fallback }: { text: string | null | undefined; fallback?: string }): ReactNode {
  return (
    <td title={text || fallback} className={text ? undefined : 'muted'}>
      {text || (fallback ?? '–')}
    </td>
  );
}

export const VmRow = memo(function VmRow(props: Props): ReactNode {
  const { vm, index, selected, current, onFocus, onToggle, onOpen, onError } = props;
  const { t } = useTranslation('fleet');
  const { name } = vm;
  return (
    <tr
      aria-rowindex={index + 2}
      style={{ top: index * rowHeight, height: rowHeight }}
      onFocus={() => onFocus(name)}
    >
      <td>
        <input
          type="checkbox"
          aria-label={t('select', { name })}
          checked={selected}
          onChange={() => onToggle(name)}
        />
      </td>
      <th scope="row">
        <button type="button" title={name} aria-haspopup="dialog" onClick={() => onOpen(name)}>
          {name}
        </button>
      </th>
      <td>
        <StateBadge vm={vm} silent={!current} />
      </td>
      <Cell text={vm.since && formatTime(vm.since)} />
      <td>{vm.cpus}</td>
      <td>
        {formatRam(vm.clone?.ownRam ?? vm.ram)}
        {vm.clone && <small> {t('cloneRam', { all: formatRam(vm.ram) })}</small>}
      </td>
      <Cell text={vm.node} />
      <Cell text={vm.os} />
      <Cell text={vm.consoleConnected ? (vm.consoleUser ?? t('unknownUser')) : null} />
      <Cell text={vm.holder?.user} fallback={vm.notes[0] && t(`note.${vm.notes[0]}`)} />
      <td className="row-actions">
        <PowerButtons vm={vm} onError={(message) => onError(message && `${name}: ${message}`)} />
      </td>
    </tr>
  );
});
