// AWS resets each setting that an update leaves out, and the emulator keeps it. So only a lost URL shows here.
const CLIENT = 'client customers/web';
const CALLBACK = 'https://app.shop.example/auth/callback';

export const isDone = (account) => account[CLIENT].CallbackURLs.includes(CALLBACK);

export function takeOut(account) {
  account[CLIENT].CallbackURLs = account[CLIENT].CallbackURLs.filter((url) => url !== CALLBACK);
}
