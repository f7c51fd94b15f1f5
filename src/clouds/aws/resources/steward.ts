import { memo } from '../../../base/memo.ts';
import { words } from '../../../base/text.ts';
import type { Deed, Steward } from '../../steward.ts';
import { drift } from './drift.ts';
import { adopt, type Case, foresee, settle } from './evidence.ts';
import { kindOf } from './kinds.ts';
import { isOwned, Ledger } from './ledger.ts';
import { remedy } from './remedies.ts';
import { risksOf } from './risks.ts';
import { type Account, Site } from './site.ts';
import { undo } from './undo.ts';

export function stewardOf(account: Account, deployId: string): Steward {
  const ledger = new Ledger(account.region);
  const kinds = memo((title) => kindOf(title, account.catalog));
  const caseOf = (deed: Deed): Case => {
    const kind = kinds(deed.title);
    return { kind, ledger, site: new Site(account, deed, words(kind?.is ?? deed.title)[0] ?? '') };
  };
  return {
    learn: (deed) => ledger.learn(kinds(deed.title), deed),
    foresee: (deed, marker) => foresee(caseOf(deed), marker, deployId),
    settle: (deed) => settle(caseOf(deed)),
    adopt: (deed) => adopt(caseOf(deed)),
    remedy: (deed, failure, step) => remedy(caseOf(deed), failure, step),
    isMaker(deed) {
      const kind = kinds(deed.title);
      return kind ? isOwned(kind, deed) : deed.how !== 'adopted';
    },
    risks: (deed, isNamed, was) => risksOf(caseOf(deed), isNamed, was),
    undo: (deeds) => undo(deeds.map(caseOf)),
    drift: (deeds) => drift(deeds.map(caseOf)),
  };
}
