import { Circle, CircleCheck, CircleDot } from 'lucide-react';
import type { ReactNode } from 'react';
import { useTranslation } from 'react-i18next';
import type { Stage } from './rules.ts';

const allSteps = ['assign', 'boot', 'login', 'file'] as const;

const stepOf: Record<Stage, (typeof allSteps)[number]> = {
  assigning: 'assign',
  handingOver: 'assign',
  waitingForImage: 'boot',
  waitingForRoom: 'boot',
  switchingOn: 'boot',
  booting: 'boot',
  resuming: 'boot',
  loggingIn: 'login',
  requesting: 'file',
};

export function Steps({ stage, withLogin }: { stage: Stage; withLogin: boolean }): ReactNode {
  const { t } = useTranslation('openConsole');
  const steps = allSteps.filter((step) => step !== 'login' || withLogin || stage === 'loggingIn');
  const current = steps.indexOf(stepOf[stage]);
  return (
    <ol className="steps" aria-label={t('steps.title')} aria-live="off">
      {steps.map((step, i) => {
        const Icon = i < current ? CircleCheck : i === current ? CircleDot : Circle;
        return (
          <li key={step} aria-current={i === current ? 'step' : undefined} data-done={i < current}>
            <Icon aria-hidden />
            {t(`steps.${step}`)}
          </li>
        );
      })}
    </ol>
  );
}
