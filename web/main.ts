/** The page that the vehicle itself serves. */
import { openCockpit } from './connect.ts';
import { SignIn } from './sign-in.ts';

addEventListener('hashchange', () => location.reload());
await openCockpit((isDriving) => new SignIn(isDriving));
