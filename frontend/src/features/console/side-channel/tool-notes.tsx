import { Clipboard, FileCheck, Upload } from 'lucide-react';
import { useEffect, useState, type ReactNode } from 'react';
import { useTranslation } from 'react-i18next';
import { Button } from '../../../components/ui/button.tsx';
import { ErrorNote } from '../../../components/ui/feedback/error-note.tsx';
import { Note } from '../../../components/ui/feedback/note.tsx';
import { useObservable } from '../../../state/observable.ts';
import type { GuestTools } from './guest-tools.ts';

type Props = { tools: GuestTools; onDone: () => void };

const sentShownMs = 8000;

export function ClipboardNote({ tools: { clipboard }, onDone }: Props): ReactNode {
  const { t } = useTranslation('console');
  const problem = useObservable(clipboard.problem);
  if (!problem) return null;
  const { name } = problem;
  const text =
    name === 'noAgent' || name === 'noChannel' ? `${t(name)} ${t('clipboard.type')}` : t(`clipboard.${name}`);
  const dismiss = (): void => {
    clipboard.problem.set(undefined);
    onDone();
  };
  return (
    <Note icon={Clipboard} tone="notice" role="alert" text={text} onDismiss={dismiss}>
      {problem.name === 'blocked' && (
        <Button label={t('clipboard.copy')} onClick={() => void clipboard.copy(problem.text).then(onDone)} />
      )}
    </Note>
  );
}

/** Takes files that are dropped anywhere on the page, which the browser would otherwise open in its place. */
function useDrop({ files }: GuestTools): boolean {
  const [isOver, setOver] = useState(false);
  useEffect(() => {
    const listening = new AbortController();
    const onDrag = (event: DragEvent): void => {
      if (!event.dataTransfer?.types.includes('Files')) return;
      event.preventDefault();
      setOver(event.type === 'dragover');
      if (event.type !== 'drop') return;
      const items = [...event.dataTransfer.items].filter(({ kind }) => kind === 'file');
      const those = (isFolder: boolean): File[] =>
        items.flatMap(
          (item) => (!!item.webkitGetAsEntry()?.isDirectory === isFolder && item.getAsFile()) || [],
        );
      files.add(
        those(false),
        those(true).map(({ name }) => name),
      );
    };
    for (const type of ['dragover', 'dragleave', 'drop'] as const)
      addEventListener(type, onDrag, { signal: listening.signal });
    return () => listening.abort();
  }, [files]);
  return isOver;
}

export function FileNotes({ tools, onDone }: Props): ReactNode {
  const { t } = useTranslation(['console', 'shell']);
  const { files } = tools;
  const { current, sent, errors } = useObservable(files.transfers);
  const isOver = useDrop(tools);
  const isFinished = !current && sent.length > 0;
  useEffect(() => {
    const timer = isFinished ? setTimeout(() => files.update({ sent: [] }), sentShownMs) : undefined;
    return () => clearTimeout(timer);
  }, [files, isFinished]);
  const andFocus = (action: () => void) => (): void => {
    action();
    onDone();
  };
  return (
    <>
      {isOver && <div className="console-drop">{t('files.drop')}</div>}
      {current && (
        <Note icon={Upload} text={t('files.sending', { name: current.name })}>
          <progress value={current.fraction} aria-label={current.name} />
          {current.waiting > 0 && <p className="muted">{t('files.waiting', { count: current.waiting })}</p>}
          <Button label={t('shell:cancel')} variant="link" onClick={andFocus(() => files.cancel())} />
        </Note>
      )}
      {isFinished && (
        <Note
          icon={FileCheck}
          role="alert"
          text={t('files.sent', { count: sent.length, name: sent[0] ?? '' })}
        />
      )}
      {errors.length > 0 && (
        <ErrorNote
          text={errors.slice(0, 5).join(' ')}
          onDismiss={andFocus(() => files.update({ errors: [] }))}
        />
      )}
    </>
  );
}
